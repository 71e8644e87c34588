#pragma once

#include "sutgsf/layout/rows.hpp"

namespace sutgsf {

/// Brings each rank the rows that it has asked for, from the bands that hold them. Every call is collective.
class Route {
 public:
  /// `states` are the states that this rank wants, and may differ from rank to rank. `rows` must outlive the route.
  Route(Rows& rows, std::span<const Index> states);

  /// `wanted` gets one row for each of the states that this rank asked for, in that order.
  void fetch(ConstView band, Matrix& wanted);
  /// Sends the rows of `wanted` back to their bands. No two ranks may have asked for the same state.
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
  /// Each peer's range within the rows that arrive here, and within `asked_`.
  std::vector<Stretch> incoming_, outgoing_;
  /// The rows of this band that ranks have asked for, grouped by the rank that asked.
  std::vector<Index> asked_;
  /// Rows arrive grouped by the rank that holds them. This has the row of `wanted` for each, and is empty if they
  /// already arrive in that order.
  std::vector<Index> order_;
  Matrix parcels_, arrived_;
};

}  // namespace sutgsf
