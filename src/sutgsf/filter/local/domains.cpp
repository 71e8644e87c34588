#include "sutgsf/filter/local/domains.hpp"

#include <numeric>

#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

const double* position_of(const Coordinates& space, Index state) { return &space.states[state * space.dimensions]; }

/// For each state, the first one at its position.
std::vector<Index> first_at_each_position(const Coordinates& space) {
  const Index states = std::ssize(space.states) / space.dimensions;
  const auto position = [&](Index state) { return ConstSpan(position_of(space, state), space.dimensions); };
  std::vector<Index> sorted(states);
  std::iota(sorted.begin(), sorted.end(), 0);
  if (!std::ranges::is_sorted(sorted, std::ranges::lexicographical_compare, position))
    std::ranges::stable_sort(sorted, std::ranges::lexicographical_compare, position);
  std::vector<Index> firsts(states);
  for (Index k = 0; k < states; ++k)
    firsts[sorted[k]] =
        k > 0 && std::ranges::equal(position(sorted[k]), position(sorted[k - 1])) ? firsts[sorted[k - 1]] : sorted[k];
  return firsts;
}

/// For each state, the one at the middle of its block of positions.
std::vector<Index> centres_of_blocks(const Coordinates& space, Index block, double reach) {
  std::vector<Index> centres = first_at_each_position(space);
  std::vector<Index> sites;
  for (Index state = 0; block > 1 && state < std::ssize(centres); ++state) {
    if (centres[state] == state) sites.push_back(state);
  }
  std::vector<Index> moved(block > 1 ? centres.size() : 0);
  for (Index first = 0, size = 1; first < std::ssize(sites); first += size) {
    const Index most = std::min(block, std::ssize(sites) - first);
    for (size = 1; size < most &&
                   distance(space, position_of(space, sites[first]), position_of(space, sites[first + size])) <= reach;)
      ++size;
    for (Index k = first; k < first + size; ++k) moved[sites[k]] = sites[first + size / 2];
  }
  for (Index& centre : centres) centre = block > 1 ? moved[centre] : centre;
  return centres;
}

}  // namespace

Domains::Domains(const Coordinates& coordinates, const Options& options) {
  const std::vector<Index> centres =
      centres_of_blocks(coordinates, options.local_block, options.localization.value_or(0) / 2);
  const auto key = [&](Index state) {
    const double level = options.vertical_localization ? coordinates.levels[state] : 0;
    return std::pair(centres[state], std::isnan(level) ? -infinity : level);
  };
  order_.resize(centres.size());
  std::iota(order_.begin(), order_.end(), 0);
  if (!std::ranges::is_sorted(order_, {}, key)) std::ranges::stable_sort(order_, {}, key);
  for (Index k = 1; k <= std::ssize(order_); ++k) {
    if (k < std::ssize(order_) && key(order_[k]) == key(order_[k - 1])) continue;
    starts_.push_back(k);
    centres_.push_back(centres[order_[k - 1]]);
  }
}

Domains::Domains(std::vector<Index> starts, std::vector<Index> centres)
    : order_(starts.back()), centres_(std::move(centres)), starts_(std::move(starts)) {
  std::iota(order_.begin(), order_.end(), 0);
}

void Domains::add_placeless(Index count) {
  if (count == 0) return;
  for (Index k = 0; k < count; ++k) order_.push_back(std::ssize(order_));
  starts_.push_back(std::ssize(order_));
  centres_.push_back(-1);
}

}  // namespace sutgsf
