#include "sutgsf/filter/local/buddy_check.hpp"

#include <numeric>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

std::vector<Weighted> nearest_domains(const Neighbourhoods& neighbourhoods, Index observations) {
  std::vector<Weighted> nearest(observations, {-1, 0});
  Neighbourhoods::Search search;
  for (Index d = 0; d < neighbourhoods.domains() && neighbourhoods.has_place(d); ++d) {
    const Neighbourhoods::List list = neighbourhoods.around(d, search);
    for (const auto& [offset, weight] : list.neighbours) {
      if (weight > nearest[list.first + offset].weight) nearest[list.first + offset] = {d, weight};
    }
  }
  return nearest;
}

void BuddyCheck::prepare(const Neighbourhoods& neighbourhoods, const Network& network) {
  if (network.part) {
    nearest_domain_ = network.part->buddies;
    return;
  }
  nearest_domain_.clear();
  for (const Weighted& nearest : nearest_domains(neighbourhoods, network.size))
    nearest_domain_.push_back(nearest.index);
}

void BuddyCheck::judge(const Likelihood& likelihood) {
  judged_.assign(likelihood.size(), false);
  if (likelihood.independent == nullptr) return;
  const auto domain_of = [&](Index j) { return nearest_domain_[likelihood.observations->present[j]]; };
  const auto is_vague = [&](Index j) { return squared_norm(likelihood.seen.row(j)) > likelihood.variance[j]; };
  equations_.resize(likelihood.size());
  std::iota(equations_.begin(), equations_.end(), 0);
  std::ranges::sort(equations_, {}, domain_of);
  for (auto first = equations_.begin(); first != equations_.end();) {
    const std::span<const Index> buddies(
        first, std::ranges::upper_bound(first, equations_.end(), domain_of(*first), {}, domain_of));
    first += std::ssize(buddies);
    if (buddies.size() < 2 || domain_of(buddies[0]) < 0 || std::ranges::none_of(buddies, is_vague)) continue;
    const bool possible = std::isfinite(update_(likelihood, buddies, unused_).log_likelihood);
    for (const Index j : buddies) judged_[j] = possible;
  }
}

}  // namespace sutgsf
