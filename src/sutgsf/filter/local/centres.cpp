#include "sutgsf/filter/local/centres.hpp"

#include <numeric>

#include "sutgsf/grid/geometry.hpp"

namespace sutgsf {
namespace {

Lazy<Index> first_at_each_position(const Space& space) {
  const Index states = space.size();
  Index rising = 1;
  while (rising < states && space.position(rising - 1) < space.position(rising)) ++rising;
  if (rising >= states) return Lazy<Index>::counting(states);
  const Vector& numbers = space.states.held();
  const auto position = [&](Index state) { return ConstSpan(&numbers[state * space.dimensions], space.dimensions); };
  std::vector<Index> sorted(states);
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::stable_sort(sorted, std::ranges::lexicographical_compare, position);
  std::vector<Index> firsts(states);
  for (Index k = 0; k < states; ++k)
    firsts[sorted[k]] =
        k > 0 && std::ranges::equal(position(sorted[k]), position(sorted[k - 1])) ? firsts[sorted[k - 1]] : sorted[k];
  return firsts;
}

}  // namespace

Lazy<Index> centres_of(const Space& space, const Options& options) {
  Lazy<Index> firsts = first_at_each_position(space);
  if (options.local_block == 1) return firsts;
  Lazy<Index> sites = firsts.is_held() ? Lazy<Index>() : firsts;
  for (Index state = 0; firsts.is_held() && state < firsts.size(); ++state) {
    if (firsts[state] == state) sites.held().push_back(state);
  }
  std::vector<bool> starts_block(sites.size() + 1);
  for (Index first = 0, size = 1; first < sites.size(); first += size) {
    const Index most = std::min(options.local_block, sites.size() - first);
    const auto is_near = [&, from = space.position(sites[first])](Index site) {
      return distance(space, from.data(), space.position(site).data()) <= options.localization.value_or(0) / 2;
    };
    for (size = 1; size < most && is_near(sites[first + size]);) ++size;
    starts_block[first] = starts_block[first + size] = true;
  }
  return firsts.map([sites = std::move(sites), starts_block = std::move(starts_block)](Index site, Index /*state*/) {
    Index first = sites.is_held() ? std::ranges::lower_bound(sites.held(), site) - sites.held().begin() : site;
    Index end = first + 1;
    while (!starts_block[first]) --first;
    while (!starts_block[end]) ++end;
    return sites[first + (end - first) / 2];
  });
}

}  // namespace sutgsf
