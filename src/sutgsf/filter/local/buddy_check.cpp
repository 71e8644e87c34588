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

void BuddyCheck::judge(const Departures& departures, const Neighbourhoods& neighbourhoods) {
  judged_.assign(departures.size(), false);
  if (!departures.errors.is_mixture()) return;
  const Sites& sites = *departures.sites;
  if (nearest_domain_.empty() && sites.part) nearest_domain_ = sites.part->buddies;
  if (nearest_domain_.empty())
    std::ranges::transform(nearest_domains(neighbourhoods, sites.size), std::back_inserter(nearest_domain_),
                           &Weighted::index);
  const auto domain_of = [&](Index j) { return nearest_domain_[departures.places[j]]; };
  const auto is_vague = [&](Index j) {
    return squared_norm(departures.equivalents.row(j)) > departures.errors.variance(j);
  };
  equations_.resize(departures.size());
  std::iota(equations_.begin(), equations_.end(), 0);
  std::ranges::sort(equations_, {}, domain_of);
  for (auto first = equations_.begin(); first != equations_.end();) {
    const std::span<const Index> buddies(
        first, std::ranges::upper_bound(first, equations_.end(), domain_of(*first), {}, domain_of));
    first += std::ssize(buddies);
    if (buddies.size() < 2 || domain_of(buddies[0]) < 0 || std::ranges::none_of(buddies, is_vague)) continue;
    const bool possible = std::isfinite(update_(departures, transform_, outlier_probability_, buddies).log_likelihood);
    for (const Index j : buddies) judged_[j] = possible;
  }
}

}  // namespace sutgsf
