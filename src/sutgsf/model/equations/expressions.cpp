#include "sutgsf/model/equations/expressions.hpp"

#include <fmt/format.h>
#include <muParser.h>
#include <strings.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sutgsf/error.hpp"
#include "sutgsf/model/equations/switches.hpp"

namespace sutgsf {
namespace {

/// Refuses formulas that muparser would accept but that are surely mistakes.
void check_formula(const std::string& formula) {
  if (formula.size() > Expressions::max_length) {
    throw InputError(fmt::format("the expression is longer than the limit of {} characters", Expressions::max_length));
  }
  int depth = 0;
  char before = ' ';
  for (std::size_t at = 0; at < formula.size(); before = formula[at++]) {
    const char letter = formula[at];
    depth += int{letter == '('} - int{letter == ')'};
    if (depth > Expressions::max_depth)
      throw InputError(fmt::format("brackets are nested deeper than the limit of {}", Expressions::max_depth));
    if (letter == ',' && depth == 0)
      throw InputError("a comma stands outside a function's brackets; write decimals with a point");
    if (letter == '=' && formula[at + 1] != '=' && std::string_view("<>!=").find(before) == std::string_view::npos) {
      throw InputError("'=' would assign; give the right-hand side alone, and compare with ==");
    }
    if (letter == '"' || static_cast<unsigned char>(letter) > 126)
      throw InputError("an expression may hold only plain ASCII letters, digits and operators");
  }
}

/// Rewrites a formula for muparser, so that it may use ** for a power and span several lines.
std::string normalize(std::string formula) {
  check_formula(formula);
  for (std::size_t at = formula.find("**"); at != std::string::npos; at = formula.find("**", at))
    formula.replace(at, 2, "^");
  std::ranges::replace_if(formula, [](char letter) { return letter == '\n' || letter == '\t'; }, ' ');
  return formula;
}

template <class Better>
double extreme(const double* values, int count) {
  double best = count > 0 ? values[0] : std::nan("");
  for (int i = 1; i < count; ++i) best = std::isnan(values[i]) || Better()(values[i], best) ? values[i] : best;
  return best;
}

class ExpressionOperator final : public ObservationOperator {
 public:
  explicit ExpressionOperator(std::unique_ptr<Expressions> expressions) : expressions_(std::move(expressions)) {}

  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    const Span state = expressions_->state();
    results_.resize(values.rows());
    for (Index j = 0; j < states.cols(); ++j) {
      expressions_->set_surroundings(surroundings, j, 0);
      for (Index i = 0; i < std::ssize(state); ++i) state[i] = states(i, j);
      expressions_->evaluate(surroundings.time, results_.data());
      for (Index i = 0; i < values.rows(); ++i) values(i, j) = results_[i];
    }
  }

 private:
  std::unique_ptr<Expressions> expressions_;
  Vector results_;
};

}  // namespace

struct Expressions::Formula {
  mu::Parser parser;
};

Expressions::Expressions(const Symbols& symbols) : states_(std::ssize(symbols.states)), symbols_(symbols) {
  for (const std::vector<std::string>* names : {&symbols.states, &symbols.parameters, &symbols.inputs}) {
    for (const std::string& name : *names) {
      if (!places_.emplace(name, places_.size()).second) {
        throw InputError(fmt::format("'{}' names more than one of the states, parameters and inputs", name));
      }
    }
  }
  // A user's own symbol named `t` or `dt` takes precedence. The time is then still available as `time`.
  const Index step = std::ssize(places_);
  places_.insert({{"dt", step}, {"t", step + 1}, {"time", step + 1}});
  values_.resize(step + 2);
  used_.resize(step + 2);
}

Expressions::~Expressions() = default;

Index Expressions::place_of(const std::string& name) const {
  if (places_.contains(name)) return places_.at(name);
  // Inputs get their names from a file's header, whose letter case the user may not control, so case is ignored.
  for (const std::string& input : symbols_.inputs) {
    if (strcasecmp(input.c_str(), name.c_str()) == 0) return places_.at(input);
  }
  throw InputError(fmt::format("'{}' is not a state, a parameter, an input or t", name));
}

std::unique_ptr<Expressions> Expressions::copy() const {
  auto copied = std::make_unique<Expressions>(symbols_);
  for (const std::string& text : texts_) copied->add(text);
  return copied;
}

std::unique_ptr<Expressions> Expressions::switches() const {
  auto found = std::make_unique<Expressions>(symbols_);
  mu::Parser probe;
  for (const char* name : {"mod", "pow"}) probe.DefineFun(name, +[](double x, double /*y*/) { return x; });
  for (const char* name : {"floor", "ceil"}) probe.DefineFun(name, +[](double x) { return x; });
  for (Index k = 0; uses_time() && k < size(); ++k) {
    for (const std::string& candidate : switches_in(normalize(texts_[k]))) {
      if (candidate.size() > max_length || std::ranges::count(found->texts_, candidate) > 0) continue;
      probe.SetExpr(candidate);
      bool on_time = false;
      bool on_state = false;
      for (const auto& [name, unbound] : mu::varmap_type(probe.GetUsedVar())) {
        if (name == "pi" && !places_.contains(name)) continue;
        on_time = on_time || place_of(name) + 1 == std::ssize(values_);
        on_state = on_state || place_of(name) < states_;
      }
      if (on_time && !on_state) found->add(candidate);
    }
  }
  return found;
}

Index Expressions::add(const std::string& formula) {
  auto compiled = std::make_unique<Formula>();
  mu::Parser& parser = compiled->parser;
  Index first_state = states_;
  try {
    if (!places_.contains("pi")) parser.DefineConst("pi", std::numbers::pi);
    parser.DefineFun("pow", +[](double x, double y) { return std::pow(x, y); });
    parser.DefineFun("mod", +[](double x, double y) { return x - y * std::floor(x / y); });
    parser.DefineFun("floor", +[](double x) { return std::floor(x); });
    parser.DefineFun("ceil", +[](double x) { return std::ceil(x); });
    // muparser's own versions of these functions lose digits far from zero, or hide a NaN.
    parser.DefineFun("asinh", +[](double x) { return std::asinh(x); });
    parser.DefineFun("acosh", +[](double x) { return std::acosh(x); });
    parser.DefineFun("atanh", +[](double x) { return std::atanh(x); });
    parser.DefineFun("sign", +[](double x) { return x > 0 ? 1 : x < 0 ? -1 : x; });
    parser.DefineFun("min", extreme<std::less<>>);
    parser.DefineFun("max", extreme<std::greater<>>);
    parser.SetExpr(normalize(formula));
    for (const auto& [name, unbound] : mu::varmap_type(parser.GetUsedVar())) {
      parser.DefineVar(name, &values_[place_of(name)]);
      used_[place_of(name)] = true;
      first_state = std::min(first_state, place_of(name));
    }
    parser.Eval();
  } catch (const mu::ParserError& error) {
    throw InputError(error.GetMsg());
  }
  texts_.push_back(formula);
  formulas_.push_back(std::move(compiled));
  return first_state < states_ ? first_state : 0;
}

void Expressions::set_surroundings(const Surroundings& surroundings, Index column, double step) {
  Index place = states_;
  for (Index k = 0; k < surroundings.parameters.rows(); ++k) values_[place++] = surroundings.parameters(k, column);
  for (const double input : surroundings.inputs) values_[place++] = input;
  values_[place] = step;
}

void Expressions::evaluate(double time, double* results) {
  values_.back() = time;
  for (const std::unique_ptr<Formula>& formula : formulas_) *results++ = formula->parser.Eval();
}

std::unique_ptr<ObservationOperator> make_expression_operator(std::unique_ptr<Expressions> expressions) {
  return std::make_unique<ExpressionOperator>(std::move(expressions));
}

}  // namespace sutgsf
