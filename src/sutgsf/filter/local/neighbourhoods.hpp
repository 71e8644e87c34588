#pragma once

#include "sutgsf/base/threads.hpp"
#include "sutgsf/coordinates.hpp"

namespace sutgsf {

/// Divides the states into domains, and has for each the observations within twice the half-width and their
/// Gaspari-Cohn weights. They are found once, with a k-d tree. Domains whose neighbours lie alike share one list, so a
/// regular grid stores only a few.
class Neighbourhoods {
 public:
  static constexpr Index max_neighbours = 20'000;

  struct Neighbour {
    /// From the domain's first neighbour.
    Index offset;
    double weight;
    bool operator==(const Neighbour&) const = default;
  };

  struct List {
    Index first;
    /// By rising observation.
    std::span<const Neighbour> neighbours;
  };

  /// A domain is up to `block` consecutive states within half of the half-width of its first, and is centred on
  /// its middle one. Throws KeyError where it has more than `max_neighbours`.
  Neighbourhoods(const Coordinates& coordinates, ConstSpan observations, double half_width, Index block = 1);
  Neighbourhoods() = default;

  /// But for the lists, whose lengths show only in the search.
  static double least_bytes(Index domains) { return static_cast<double>(domains) * (sizeof(Entry) + sizeof(Index)); }

  Index domains() const { return std::ssize(entries_); }
  Range states_of(Range domains) const {
    return {first_states_[domains.first], first_states_[domains.end()] - first_states_[domains.first]};
  }

  /// Appends states that are nowhere, as estimated parameters are. They see every observation, with weights that
  /// add up to an average state's: in full, so many observations would overwhelm a few directions at once.
  void add_placeless(Index count, Index observations);

  List around(Index domain) const {
    const Entry& entry = entries_[domain];
    return {entry.first,
            std::span(neighbours_).subspan(starts_[entry.list], starts_[entry.list + 1] - starts_[entry.list])};
  }

 private:
  struct Entry {
    Index first;
    Index list;
  };

  std::vector<Entry> entries_;
  std::vector<Index> first_states_{0};
  std::vector<Index> starts_{0};
  std::vector<Neighbour> neighbours_;
};

}  // namespace sutgsf
