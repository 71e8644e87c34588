#pragma once

#include <stdexcept>
#include <string>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/packet.hpp"
#include "sutgsf/base/pool.hpp"
#include "sutgsf/model/timing.hpp"

// What passes between the steps of a cycle, and so between ranks.
namespace sutgsf {

/// The values of one time that are not missing.
struct Observation {
  std::vector<Index> present;
  Vector values;
  /// Factors on the errors' standard deviations. Empty where all are one.
  Vector error_scales;
  double time = 0;

  Index size() const { return std::ssize(values); }
  double error_scale(Index j) const { return error_scales.empty() ? 1 : error_scales[j]; }
  bool empty() const { return values.empty(); }
  void transfer(Packet& packet) { packet(present, values, error_scales, time); }
};

/// A weighted Gaussian with covariance root root'.
struct Component {
  double weight = 1;
  Vector mean;
  Matrix root;

  void transfer(Packet& packet) { packet(weight, mean, root); }
};

/// The mixture that a cycle starts from: the paper's b_i, Z_i and S_2.
struct Components {
  Vector weights;
  /// One in each row.
  Matrix centres;
  /// One for all, or one for each.
  Pool<Matrix> roots;

  Index size() const { return std::ssize(weights); }
  const Matrix& root(Index component) const { return roots[roots.size() == 1 ? 0 : component]; }
  void transfer(Packet& packet) { packet(weights, centres, roots); }
};

/// One component's work in one cycle.
struct Task {
  const Interval& interval;
  const Observation& observation;
  /// Counts the intervals since the start, and keys the random numbers together with `component`.
  Index tick = 0;
  Index component = 0;
  double weight = 1;
  ConstSpan centre;
  ConstView root;
  /// The published method goes on from the sigma points of the cycle before.
  bool carried = false;
};

/// How well a forecast explained the observation, whose innovation is d with covariance S.
struct InnovationStatistics {
  double log_likelihood = 0;
  /// d' S^-1 d
  double misfit = 0;
  /// The sum of d_j / sqrt(S_jj).
  double bias = 0;
  /// The derivative of the log-likelihood by the logarithm of a factor on the forecast's covariance.
  double inflation_score = 0;
};

/// Where a branch was computed.
struct Owner {
  /// Negative for a branch that no cycle made, such as the prior's.
  int rank = -1;
  Index component = 0;
  Index place = 0;
};

/// One Gaussian of the posterior: a component under one term of each noise.
struct Branch {
  /// Before the observation: the paper's gamma.
  double prior_weight = 1;
  /// After it: the paper's beta, set by `weigh`.
  double weight = 1;
  InnovationStatistics statistics = {};
  Vector mean = {};
  /// A root of the covariance; in the published method the covariance itself.
  Matrix root = {};
  /// For the smoother: the cycle's start state given the observation, on the columns of `spread`.
  Vector start_mean = {};
  Matrix start_root = {};
  /// By present observation, with independent errors.
  Vector outlier_probability = {};

  /// By state after a local analysis, else empty. `domain_share` times their sum stands for the whole.
  Vector local_log_likelihood = {};
  double domain_share = 0;
  /// By state, set by `weigh` where it has local likelihoods.
  Vector local_weight = {};

  /// For a solver that leaves the spread at home: where that is, and its width.
  Owner owner = {};
  Index columns = 0;

  double weight_at(Index state) const { return local_weight.empty() ? weight : local_weight[state]; }
};

struct Effort {
  Index model_runs = 0;
  Index passes = 0;
  Index narrowed = 0;
  Index damped = 0;
  /// A share of the local analyses.
  double widened = 0;
};

/// The column of a component's root along which the cycle is furthest from linear.
struct Curvature {
  Index column = 0;
  /// The largest share of a state's or an observation's variance that comes from curvature.
  double share = 0;
};

/// What the owner of a component reports to the root.
struct Outcome {
  Pool<Branch> branches;
  Effort effort;
  /// Whether the model or the operator bent the sigma points by more than rounding.
  bool curved = false;
  /// Measured only where the modes are kept.
  Curvature bend;
  /// Empty if all went well.
  std::string failure;
  /// The failure is not one of numbers, so going on without the component would hide it.
  bool fatal = false;

  void clear() {
    branches.clear();
    effort = {};
    curved = fatal = false;
    failure.clear();
  }
  void transfer(Packet& packet, bool with_roots) {
    Index count = branches.size();
    packet(count, effort, curved, failure, fatal);
    branches.resize(count);
    for (Branch& branch : branches) {
      packet(branch.prior_weight, branch.statistics, branch.mean, branch.columns, branch.outlier_probability,
             branch.local_log_likelihood, branch.domain_share);
      if (with_roots) packet(branch.start_mean, branch.start_root, branch.root);
    }
  }
};

/// One component's numbers broke down. The others may carry on.
class ComponentFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sutgsf
