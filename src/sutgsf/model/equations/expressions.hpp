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

  /// Returns the first state that the formula uses, or 0. Throws InputError, which names the cause.
  Index add(const std::string& formula);

  /// The same formulas, for another thread.
  std::unique_ptr<Expressions> copy() const;

  /// Whether any formula reads that state, parameter or input.
  bool uses(const std::string& name) const { return places_.contains(name) && used_[places_.at(name)]; }
  bool uses_time() const { return used_.back(); }
  Index size() const { return std::ssize(texts_); }
  /// Formulas in the time and no state, whose values change just where one of these formulas jumps or has a kink.
  std::unique_ptr<Expressions> switches() const;

  /// Takes one column's parameters and the inputs.
  void set_surroundings(const Surroundings& surroundings, Index column, double step);
  /// Where `evaluate` reads the state.
  Span state() { return Span(values_).first(states_); }
  void evaluate(double time, double* results);

 private:
  struct Formula;

  Index place_of(const std::string& name) const;

  Index states_;
  /// The states, the parameters, the inputs, dt and t. The formulas point into it.
  Vector values_;
  std::vector<bool> used_;
  std::unordered_map<std::string, Index> places_;
  std::vector<std::unique_ptr<Formula>> formulas_;
  Symbols symbols_;
  std::vector<std::string> texts_;
};

/// y = the formulas.
std::unique_ptr<ObservationOperator> make_expression_operator(std::unique_ptr<Expressions> expressions);

}  // namespace sutgsf
