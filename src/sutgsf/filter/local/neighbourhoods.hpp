#pragma once

#include "sutgsf/filter/local/domains.hpp"
#include "sutgsf/grid/point_tree.hpp"
#include "sutgsf/layout/rows.hpp"
#include "sutgsf/observation/sites.hpp"

namespace sutgsf {

/// An observation's own half-width, or else the filter's. It is NaN for one that reaches no state.
double half_width_of(const Sites& sites, Index place, const Options& options);

/// For each domain, the observations within twice their half-width, with their Gaspari-Cohn weights. The estimated
/// parameters have no position, and get their observations from ParameterDomain.
class Neighbourhoods {
 public:
  static constexpr Index max_stored_neighbours = 20'000;

  struct Neighbour {
    /// The observation's place among the sites, counted from the list's `first`.
    Index offset;
    double weight;
    bool operator==(const Neighbour&) const = default;
  };

  struct List {
    Index first;
    std::span<const Neighbour> neighbours;
  };

  /// What one thread searches with. It keeps the last position's neighbours, for the levels below, and so
  /// serves one network alone.
  struct Search {
    Index centre = -1;
    std::vector<Neighbour> column = {}, level = {};
    std::vector<PointTree::Found> found = {};
    Vector flat = {};
  };

  /// All four arguments must outlive it.
  Neighbourhoods(const Space& space, const Options& options, const Domains& domains, const Sites& sites);

  /// Searches once for all, for a network that lasts. Domains whose neighbours lie alike share one list, so a regular
  /// grid stores only a few. Throws KeyError beyond `max_stored_neighbours`.
  void store();
  /// The memory that `store` takes beside the lists, whose lengths show only in the search.
  static double least_bytes(Index domains) { return static_cast<double>(domains) * sizeof(Entry); }

  /// Estimates the work of each of a band's blocks, in units of what one observation costs one domain.
  void estimate_work(const Rows& rows, Span by_block) const;

  Index domains() const { return domains_.size(); }
  bool has_place(Index domain) const { return domains_.centre(domain) >= 0; }
  /// The list is valid until the next search.
  List around(Index domain, Search& search) const;

 private:
  struct Entry {
    Index first;
    Index list;
  };

  /// The observations whose half-widths are within a factor of two.
  struct Scale {
    std::vector<Index> places;
    double widest;
    PointTree tree;
  };

  void search_column(const double* position, Search& search) const;
  List on_level(double level, Search& search) const;

  const Space& space_;
  const Options& options_;
  const Domains& domains_;
  const Sites& sites_;
  std::vector<Scale> scales_;

  std::vector<Entry> entries_;
  std::vector<Index> starts_{0};
  std::vector<Neighbour> neighbours_;
};

}  // namespace sutgsf
