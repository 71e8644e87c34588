#pragma once

#include "sutgsf/filter/core/outcome.hpp"

namespace sutgsf {

/// Groups a mixture's branches so that merging each group loses little: Runnalls (2007) repeatedly joins the pair
/// with the lowest bound on the Kullback-Leibler divergence,
///   B = ((w_i + w_j) log det P_ij - w_i log det P_i - w_j log det P_j) / 2.
class Runnalls {
 public:
  /// Gives each branch a group number, the heaviest group first, and returns the number of groups: at most
  /// `most`. The branches are compared in the span of `basis`, a root of the whole mixture with the given variances.
  Index group(Branches branches, ConstView basis, ConstSpan variance, Index most, std::vector<Index>& groups);
  void reserve(Reservation& room, Index states, Index directions, Index branches);

 private:
  struct Cluster {
    double weight = 0;
    Vector mean;
    Matrix covariance;
    double log_determinant = 0;
    /// The cheapest later cluster to join, and the cost.
    Index partner = -1;
    double cost = 0;
  };

  void set_projection(ConstView basis, ConstSpan variance);
  void project(const Branch& branch, Cluster& cluster);
  void factor(Cluster& cluster);
  double join(const Cluster& one, const Cluster& other, Cluster& joined);
  void offer(Index earlier, Index later);
  void find_partner(Index cluster);
  void merge_pair(Index kept, std::vector<Index>& groups);

  Pool<Cluster> clusters_;
  Cluster trial_;
  Matrix system_, projected_, scratch_;
  ConstView projection_;
  std::vector<Index> order_;
};

}  // namespace sutgsf
