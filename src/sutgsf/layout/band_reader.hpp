#pragma once

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/estimate.hpp"
#include "sutgsf/layout/rows.hpp"
#include "sutgsf/layout/team.hpp"

// How the leader gets at what lies in bands, within Team::from_leader, without holding it whole. Every rank makes
// these in the same order, and all arguments must outlive them.
namespace sutgsf {

/// An estimate as the leader sees it. Its own mean and std may be one band's.
struct WholeEstimate {
  const Estimate& own;
  Pieces mean = pieces_of(own.mean);
  Pieces std = pieces_of(own.std);
};

/// Reads a vector that has a value for each own row.
class BandReader {
 public:
  BandReader(Team& team, Rows& rows, const Vector& own);

  /// Of the values as they are now, in the states' order.
  Pieces pieces();

 private:
  void fetch();

  Rows& rows_;
  const Vector& own_;
  Range fetched_;
  Vector piece_;
  RemoteCall call_;
};

/// Writes or reads something with rows, as the leader's file does.
class BandTransfer {
 public:
  using Content = std::function<void(Packet&, Index argument)>;

  BandTransfer(Team& team, Rows& rows, Content content);

  void operator()(Packet& file, Index argument = 0);

 private:
  struct Order {
    bool reading = false;
    std::uint32_t format = 0;
    Index argument = 0;
  };

  /// The leader alone has a file.
  void follow(const Order& order, Packet* file);

  Rows& rows_;
  Content content_;
  RemoteCall call_;
};

}  // namespace sutgsf
