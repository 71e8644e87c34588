#include "sutgsf/filter/mixture/runnalls.hpp"

#include <numeric>

#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Added to every variance, in units of the whole mixture's, so that singular branches have a determinant.
constexpr double floor_variance = 1e-9;

}  // namespace

void Runnalls::reserve(Reservation& room, Index states, Index directions, Index branches) {
  room(system_, directions, directions + states);
  room.each(clusters_, {0, branches},
            [&](Reservation& each, Cluster& cluster) { each(cluster.covariance, directions, directions); });
}

// Orthonormal coordinates in the basis's span, with each state in units of its standard deviation.
void Runnalls::set_projection(ConstView basis, ConstSpan variance) {
  const Index directions = basis.cols();
  const Index states = basis.rows();
  system_.resize(directions, directions + states);
  const View projection = system_.columns(directions, states);
  for (Index i = 0; i < states; ++i) {
    for (Index j = 0; j < directions; ++j) projection(j, i) = variance[i] > 0 ? basis(i, j) / variance[i] : 0;
  }
  multiply(system_.columns(0, directions), projection, basis);
  for (Index j = 0; j < directions; ++j) system_(j, j) += floor_variance;
  if (!cholesky(system_, 0)) throw RunError("all components: the mixture's covariance is not finite");
  projection_ = projection;
}

void Runnalls::project(const Branch& branch, Cluster& cluster) {
  const Index directions = projection_.rows();
  cluster.weight = branch.weight;
  cluster.mean.assign(directions, 0);
  add_product(cluster.mean, projection_, branch.mean);
  set_product(projected_, projection_, branch.root);
  set_covariance(cluster.covariance, projected_, scratch_);
  for (Index j = 0; j < directions; ++j) cluster.covariance(j, j) += floor_variance + 1e-12 * cluster.covariance(j, j);
  factor(cluster);
}

void Runnalls::factor(Cluster& cluster) {
  scratch_ = cluster.covariance;
  // Only a branch of almost no weight can be so far out that this fails; it is then merged wherever it comes first.
  cluster.log_determinant = cholesky(scratch_, 0) ? log_determinant(scratch_) : 0;
}

double Runnalls::join(const Cluster& one, const Cluster& other, Cluster& joined) {
  const Index directions = projection_.rows();
  joined.weight = one.weight + other.weight;
  const double share = other.weight / joined.weight;
  Vector& gap = joined.mean;
  gap = other.mean;
  add_scaled(gap, -1, one.mean);
  joined.covariance.resize(directions, directions);
  for (Index j = 0; j < directions; ++j) {
    copy_scaled(joined.covariance.row(j), 1 - share, one.covariance.row(j));
    add_scaled(joined.covariance.row(j), share, other.covariance.row(j));
    add_scaled(joined.covariance.row(j), share * (1 - share) * gap[j], gap);
  }
  for (Index j = 0; j < directions; ++j) joined.mean[j] = one.mean[j] + share * gap[j];
  factor(joined);
  return (joined.weight * joined.log_determinant - one.weight * one.log_determinant -
          other.weight * other.log_determinant) /
         2;
}

void Runnalls::offer(Index earlier, Index later) {
  Cluster& cluster = clusters_[earlier];
  const double cost = join(cluster, clusters_[later], trial_);
  if (cluster.partner >= 0 && cost >= cluster.cost) return;
  cluster.partner = later;
  cluster.cost = cost;
}

void Runnalls::find_partner(Index cluster) {
  clusters_[cluster].partner = -1;
  clusters_[cluster].cost = infinity;
  for (Index later = cluster + 1; later < clusters_.size() && clusters_[cluster].weight > 0; ++later) {
    if (clusters_[later].weight > 0) offer(cluster, later);
  }
}

void Runnalls::merge_pair(Index kept, std::vector<Index>& groups) {
  const Index gone = clusters_[kept].partner;
  join(clusters_[kept], clusters_[gone], trial_);
  std::swap(clusters_[kept], trial_);
  clusters_[gone].weight = 0;
  std::ranges::replace(groups, gone, kept);
  for (Index c = 0; c <= gone; ++c) {
    if (c == kept || c == gone || clusters_[c].partner == kept || clusters_[c].partner == gone) {
      find_partner(c);
    } else if (c < kept && clusters_[c].weight > 0) {
      offer(c, kept);
    }
  }
}

Index Runnalls::group(Branches branches, ConstView basis, ConstSpan variance, Index most, std::vector<Index>& groups) {
  const Index count = std::ssize(branches);
  set_projection(basis, variance);
  clusters_.resize(count);
  groups.resize(count);
  std::iota(groups.begin(), groups.end(), 0);
  for (Index t = 0; t < count; ++t) project(*branches[t], clusters_[t]);
  for (Index t = 0; t < count && count > most; ++t) find_partner(t);
  for (Index left = count; left > most; --left) {
    merge_pair(std::ranges::min_element(clusters_, {}, &Cluster::cost) - clusters_.begin(), groups);
  }

  order_.clear();
  for (Index t = 0; t < count; ++t) {
    if (groups[t] == t) order_.push_back(t);
  }
  std::ranges::sort(order_, {}, [&](Index t) { return std::pair(-clusters_[t].weight, t); });
  for (Index& group : groups) group = std::ranges::find(order_, group) - order_.begin();
  return std::ssize(order_);
}

}  // namespace sutgsf
