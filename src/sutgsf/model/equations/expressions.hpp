#pragma once

#include <memory>
#include <string>
#include <unordered_map>

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// The names that expressions may use, beside `t`, `dt` and `pi`.
struct Symbols {
  std::vector<std::string> states;
  std::vector<std::string> parameters;
  std::vector<std::string> inputs;
};

/// Formulas over one model's symbols, compiled by muparser.
class Expressions {
 public:
  static constexpr std::size_t max_length = 4000;
  static constexpr int max_depth = 100;

  /// Throws InputError where two symbols share a name.
  explicit Expressions(const Symbols& symbols);
  ~Expressions();
  Expressions(const Expressions&) = delete;
  Expressions& operator=(const Expressions&) = delete;

  /// Compiles a formula. Returns the lowest index of a state that it uses, or 0 if it uses none. Throws InputError,
  /// which names the cause.
  Index add(const std::string& formula);

  /// Returns a copy of the formulas that another thread may evaluate.
  std::unique_ptr<Expressions> copy() const;

  /// Whether any formula reads that state, parameter or input.
  bool uses(const std::string& name) const { return places_.contains(name) && used_[places_.at(name)]; }
  bool uses_time() const { return used_.back(); }
  Index size() const { return std::ssize(texts_); }
  /// Returns switching formulas, whose values change exactly where one of these formulas has a jump or a kink. Only
  /// those that depend on the time and on no state are included.
  std::unique_ptr<Expressions> switches() const;

  /// Sets the parameters to those of one column, and sets the inputs and dt.
  void set_surroundings(const Surroundings& surroundings, Index column, double step);
  /// The buffer from which `evaluate` reads the state.
  Span state() { return Span(values_).first(states_); }
  void evaluate(double time, double* results);

 private:
  struct Formula;

  Index place_of(const std::string& name) const;

  Index states_;
  /// The values of the states, the parameters, the inputs, dt and t, in that order. The formulas point into this
  /// vector.
  Vector values_;
  std::vector<bool> used_;
  std::unordered_map<std::string, Index> places_;
  std::vector<std::unique_ptr<Formula>> formulas_;
  Symbols symbols_;
  std::vector<std::string> texts_;
};

/// Returns the operator whose values are the formulas' results, one observation for each formula.
std::unique_ptr<ObservationOperator> make_expression_operator(std::unique_ptr<Expressions> expressions);

}  // namespace sutgsf
