#pragma once

#include "sutgsf/math/matrix.hpp"
#include "sutgsf/model/coordinates.hpp"

namespace sutgsf {

/// For each state, the observations within twice the half-width and their Gaspari-Cohn weights. They are found
/// once, with a k-d tree. States whose neighbours lie alike share one list, so a regular grid stores only a few.
class Neighbourhoods {
 public:
  static constexpr Index max_neighbours = 20'000;

  struct Neighbour {
    /// From the state's first neighbour.
    Index offset;
    double weight;
    bool operator==(const Neighbour&) const = default;
  };

  struct List {
    Index first;
    /// By rising observation.
    std::span<const Neighbour> neighbours;
  };

  /// Throws KeyError where a state has more than `max_neighbours`.
  Neighbourhoods(const Coordinates& coordinates, double half_width);

  /// Appends states that are nowhere, as estimated parameters are. They see every observation, with weights that
  /// add up to an average state's: in full, so many observations would overwhelm a few directions at once.
  void add_placeless(Index count, Index observations);

  List around(Index state) const {
    const Entry& entry = entries_[state];
    return {entry.first,
            std::span(neighbours_).subspan(starts_[entry.list], starts_[entry.list + 1] - starts_[entry.list])};
  }

 private:
  struct Entry {
    Index first;
    Index list;
  };

  std::vector<Entry> entries_;
  std::vector<Index> starts_{0};
  std::vector<Neighbour> neighbours_;
};

}  // namespace sutgsf
