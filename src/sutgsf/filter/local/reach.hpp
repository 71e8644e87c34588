#pragma once

#include "sutgsf/filter/local/neighbourhoods.hpp"

namespace sutgsf {

/// Tells the observations that may reach some positions from those that cannot.
class Reach {
 public:
  /// `embedded` has the positions as `embed` gives them, and may have none. The first two must outlive it.
  Reach(const Space& space, const Options& options, Vector embedded);

  bool includes(const Network& network, Index place);

 private:
  const Space& space_;
  const Options& options_;
  Vector point_, lowest_, highest_;
  std::optional<PointTree> tree_;
  std::vector<PointTree::Found> found_;
};

/// The positions of these domains, embedded, each once.
Vector embed_centres(const Space& space, const Domains& domains, Range which);

}  // namespace sutgsf
