#include "sutgsf/filter/points/sigma_rule.hpp"

#include <array>

#include "sutgsf/base/key_error.hpp"

namespace sutgsf {

std::span<const SigmaRuleKind> sigma_rule_kinds() {
  static constexpr std::array kinds{
      SigmaRuleKind{"symmetric", Points::symmetric, make_symmetric_rule},
      SigmaRuleKind{"simplex", Points::simplex, make_simplex_rule},
  };
  return kinds;
}

std::unique_ptr<SigmaRule> make_sigma_rule(const Options& options) {
  const auto kind = std::ranges::find(sigma_rule_kinds(), options.points, &SigmaRuleKind::points);
  if (kind == sigma_rule_kinds().end()) throw KeyError("filter.points", "is not a known rule");
  return kind->make();
}

}  // namespace sutgsf
