#pragma once

#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Brings each rank the rows that it has asked for, from the bands that hold them. Every call is collective.
class Route {
 public:
  /// `places` rise, and may differ from rank to rank. The rows must outlive it.
  Route(Rows& rows, std::span<const Index> places);

  /// `wanted` gets one row for each place.
  void fetch(ConstView band, Matrix& wanted);
  /// The reverse, where no two ranks want the same.
  void give_back(ConstView wanted, View band);
  /// How many ranks want each row of this band.
  std::vector<int> demand() const;

 private:
  struct Stretch {
    int peer;
    Range rows;
  };

  Rows& rows_;
  Index count_;
  /// Within what is wanted here, and within `asked_`.
  std::vector<Stretch> incoming_, outgoing_;
  /// The band's rows that others want.
  std::vector<Index> asked_;
  Matrix parcels_;
};

}  // namespace sutgsf
