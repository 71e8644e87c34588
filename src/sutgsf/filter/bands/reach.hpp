#pragma once

#include "sutgsf/filter/core/context.hpp"
#include "sutgsf/grid/point_tree.hpp"

namespace sutgsf {

/// Tells which observations a band needs, of a table and of a list alike.
class Reach {
 public:
  explicit Reach(const Context& band);

  /// The band needs those that it counts in its sums, and those that may reach one of its domains. It also needs the
  /// `first` of all, which is the earliest, and so tells every band whether the observations are a window.
  bool is_needed(const Network& network, Index place, bool first);

 private:
  Context band_;
  /// The positions of the domains, embedded in a flat space, and the box around them.
  std::optional<PointTree> tree_;
  Vector point_, lowest_, highest_;
  std::vector<PointTree::Found> found_;
};

}  // namespace sutgsf
