#pragma once

#include "sutgsf/grid/space.hpp"

namespace sutgsf {

/// Recursive coordinate bisection into blocks that are compact in space, as any run of consecutive blocks nearly is.
/// It works on a sample of the positions, and so needs little memory however many there are.
class Bisection {
 public:
  /// Each state lies at the position of its entry in `centres`. Both arguments must outlive it.
  Bisection(const Space& space, const Lazy<Index>& centres);

  Index blocks() const { return std::ssize(splits_); }
  Index block_of(Index state) const;

 private:
  struct Split {
    int axis = 0;
    /// The first point of the upper half.
    Position pivot = {};
  };

  Position point_of(Index state) const;
  void halve(std::span<Position> points, Index node);

  const Space& space_;
  const Lazy<Index>& centres_;
  /// A tree from 1 on, with the halves of k at 2k and 2k + 1.
  std::vector<Split> splits_;
  mutable Vector embedded_;
};

}  // namespace sutgsf
