#pragma once

#include "sutgsf/grid/space.hpp"

namespace sutgsf {

/// Blocks that are compact in space. So is any run of consecutive blocks, nearly. It halves a sample of the positions
/// along their longest side, again and again, and so needs little memory however many there are.
class Bisection {
 public:
  /// `centres` has the state whose position counts for each. Both must outlive it.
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
