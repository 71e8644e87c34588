#pragma once

#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Brings each rank the rows that it has asked for, from the bands that hold them. Every call is collective.
class Route {
 public:
  /// The states may differ from rank to rank. The rows must outlive it.
  Route(Rows& rows, std::span<const Index> states);

  /// `wanted` gets one row for each of them.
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
  /// Within what arrives here, and within `asked_`.
  std::vector<Stretch> incoming_, outgoing_;
  /// The band's rows that others want.
  std::vector<Index> asked_;
  /// The wanted row of each that arrives, holder by holder. Empty where they are the same.
  std::vector<Index> order_;
  Matrix parcels_, arrived_;
};

}  // namespace sutgsf
