#include "sutgsf/filter/local/neighbourhoods.hpp"

#include <nanoflann.hpp>
#include <string_view>
#include <unordered_map>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/math/taper.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Neighbour = Neighbourhoods::Neighbour;

/// The observations' flat positions, as nanoflann reads them.
struct Cloud {
  Vector flat;
  std::size_t width = 0;

  std::size_t kdtree_get_point_count() const { return flat.size() / width; }
  double kdtree_get_pt(std::size_t point, std::size_t axis) const { return flat[point * width + axis]; }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

/// Collects the points within a radius, as a nanoflann result set.
// NOLINTBEGIN(readability-identifier-naming)
struct Candidates {
  using DistanceType = double;
  double squared_radius;
  std::vector<Index> found = {};

  double worstDist() const { return squared_radius; }
  static bool full() { return true; }
  void sort() {}
  bool addPoint(double /*squared_distance*/, std::size_t point) {
    found.push_back(static_cast<Index>(point));
    return true;
  }
};
// NOLINTEND(readability-identifier-naming)

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud, double, std::size_t>,
                                                 Cloud, -1, std::size_t>;

/// Rounded, so that a grid's lists come out equal whatever rounding its coordinates carry.
double weight_at(double z) { return std::round(gaspari_cohn(z) * 0x1p40) * 0x1p-40; }

Index domain_size(const Coordinates& space, Index first, Index most, double reach) {
  const auto position = [&](Index state) { return &space.states[state * space.dimensions]; };
  most = std::min(most, std::ssize(space.states) / space.dimensions - first);
  Index size = 1;
  while (size < most && distance(space, position(first), position(first + size)) <= reach) ++size;
  return size;
}

std::size_t hash_of(std::span<const Neighbour> list) {
  return std::hash<std::string_view>{}({reinterpret_cast<const char*>(list.data()), list.size_bytes()});
}

}  // namespace

Neighbourhoods::Neighbourhoods(const Coordinates& coordinates, ConstSpan observations, double half_width, Index block) {
  const Index dimensions = coordinates.dimensions;
  Cloud cloud;
  for (Index at = 0; at < std::ssize(observations); at += dimensions) {
    embed(coordinates, &observations[at], cloud.flat);
    if (at == 0) cloud.width = cloud.flat.size();
  }
  const Tree tree(static_cast<int>(cloud.width), cloud, nanoflann::KDTreeSingleIndexAdaptorParams(16));

  std::unordered_map<std::size_t, Index> known;
  Candidates candidates{std::min(square(2.000001 * half_width), 1e300)};
  std::vector<Neighbour> list;
  Vector flat;
  for (Index first_state = 0; first_state * dimensions < std::ssize(coordinates.states);
       first_state = first_states_.back()) {
    const Index size = domain_size(coordinates, first_state, block, half_width / 2);
    first_states_.push_back(first_state + size);
    const Index at = (first_state + size / 2) * dimensions;
    flat.clear();
    embed(coordinates, &coordinates.states[at], flat);
    candidates.found.clear();
    tree.findNeighbors(candidates, flat.data(), {});
    require(std::ssize(candidates.found) <= max_neighbours, "filter.localization.half_width", half_width,
            "small enough that no state has more than 20000 observations within twice of it");
    std::ranges::sort(candidates.found);
    const Index first = candidates.found.empty() ? 0 : candidates.found.front();
    list.clear();
    for (const Index j : candidates.found) {
      const double weight =
          weight_at(distance(coordinates, &coordinates.states[at], &observations[j * dimensions]) / half_width);
      if (weight > 0) list.push_back({j - first, weight});
    }

    const auto [match, is_new] = known.try_emplace(hash_of(list), std::ssize(starts_) - 1);
    entries_.push_back({first, match->second});
    if (!is_new && std::ranges::equal(around(std::ssize(entries_) - 1).neighbours, list)) continue;
    entries_.back().list = std::ssize(starts_) - 1;
    neighbours_.insert(neighbours_.end(), list.begin(), list.end());
    starts_.push_back(std::ssize(neighbours_));
  }
}

void Neighbourhoods::add_placeless(Index count, Index observations) {
  if (count == 0) return;
  double total = 0;
  for (Index i = 0; i < std::ssize(entries_); ++i) {
    for (const Neighbour& neighbour : around(i).neighbours) total += neighbour.weight;
  }
  const double weight = total / static_cast<double>(std::ssize(entries_) * observations);
  first_states_.push_back(first_states_.back() + count);
  entries_.push_back({0, std::ssize(starts_) - 1});
  for (Index j = 0; j < observations; ++j) neighbours_.push_back({j, weight});
  starts_.push_back(std::ssize(neighbours_));
}

}  // namespace sutgsf
