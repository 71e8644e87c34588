#include "sutgsf/model/equations/switches.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>

#include "sutgsf/error.hpp"

namespace sutgsf {
namespace {

/// Scans from `at` in the direction `step`, skipping nested brackets. Returns the position of the first character in
/// `stops`, or of the enclosing bracket.
std::ptrdiff_t skip(std::string_view formula, std::ptrdiff_t at, int step, std::string_view stops) {
  for (int depth = 0; at >= 0 && at < std::ssize(formula); at += step) {
    depth += step * (int{formula[at] == '('} - int{formula[at] == ')'});
    if (depth < 0 || (depth == 0 && stops.find(formula[at]) != std::string_view::npos)) break;
  }
  return at;
}

void add_call(std::string_view formula, std::ptrdiff_t bracket, std::vector<std::string>& switches) {
  std::ptrdiff_t start = bracket;
  while (start > 0 && (std::isalnum(static_cast<unsigned char>(formula[start - 1])) != 0 || formula[start - 1] == '_'))
    --start;
  const std::string_view name = formula.substr(start, bracket - start);
  std::vector<std::string_view> arguments;
  for (std::ptrdiff_t at = bracket; at < std::ssize(formula) && formula[at] != ')';) {
    const std::ptrdiff_t end = skip(formula, at + 1, 1, ",");
    arguments.push_back(formula.substr(at + 1, end - at - 1));
    at = end;
  }
  if (name == "floor" || name == "ceil" || name == "rint")
    switches.push_back(fmt::format("{}({})", name, arguments[0]));
  if (name == "sign" || name == "abs") switches.push_back(fmt::format("({}) < 0", arguments[0]));
  if (name == "mod") switches.push_back(fmt::format("floor(({}) / ({}))", arguments[0], arguments.back()));
  for (std::size_t k = 1; (name == "min" || name == "max") && k < arguments.size(); ++k)
    switches.push_back(fmt::format("({}) < ({})", arguments[k - 1], arguments[k]));
}

}  // namespace

std::vector<std::string> switches_in(std::string_view formula) {
  constexpr std::string_view looser = ",?:&|";
  std::vector<std::string> switches;
  for (std::ptrdiff_t at = 0; at < std::ssize(formula); ++at) {
    if (formula[at] == '(') add_call(formula, at, switches);
    if (formula[at] != '<' && formula[at] != '>') continue;
    const std::ptrdiff_t first = skip(formula, at, -1, looser) + 1;
    switches.emplace_back(formula.substr(first, skip(formula, at, 1, looser) - first));
  }
  return switches;
}

std::vector<std::pair<double, double>> smooth_pieces(const Interval& interval, Index switches,
                                                     FunctionRef<double, Span> evaluate) {
  if (switches == 0) return {{interval.from, interval.to}};
  const double span = interval.to - interval.from;
  const double stride = span / static_cast<double>(256 + 4 * interval.steps);
  const double rounding = 1e-15 * (std::abs(interval.from) + std::abs(interval.to));
  Vector at_start(switches);
  Vector values(switches);
  const auto unchanged = [&](double time) {
    evaluate(time, values);
    return std::ranges::equal(values, at_start,
                              [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); });
  };
  std::vector<std::pair<double, double>> pieces;
  Index cuts = 0;
  for (double start = interval.from; start < interval.to; ++cuts) {
    if (cuts == 1'000'000) throw RunError("the derivatives switch over a million times between two observations");
    evaluate(start, at_start);
    double same = start;
    double changed = start;
    while (same == changed && same < interval.to) {
      changed = std::min(same + std::max(stride, rounding), interval.to);
      if (unchanged(changed)) same = changed;
    }
    while (changed - same > rounding) {
      const double middle = (same + changed) / 2;
      (unchanged(middle) ? same : changed) = middle;
    }
    if (same - start > 4 * rounding) pieces.emplace_back(start, same);
    start = changed;
  }
  return pieces;
}

}  // namespace sutgsf
