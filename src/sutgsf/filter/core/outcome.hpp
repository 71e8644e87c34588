#pragma once

#include <string>

#include "sutgsf/base/failure.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/prediction.hpp"

// What the owners of the components send back to be weighed and merged.
namespace sutgsf {

/// How well a forecast explained the observations, whose innovation is d with covariance S.
struct InnovationStatistics {
  double log_likelihood = 0;
  /// d' S^-1 d
  double misfit = 0;
  /// The sum of d_j / sqrt(S_jj).
  double bias = 0;
  /// The derivative of the log-likelihood by the logarithm of a factor on the forecast's covariance.
  double inflation_score = 0;
  /// The squared length of the mean's increment, in the forecast's standard deviations.
  double increment = 0;
  /// The logarithm of the largest factor by which one observation alone would shrink its own equivalent's variance.
  double largest_reduction = 0;
  /// A local analysis counts each observation in many domains. This factor on a sum over the states counts it once.
  /// It is zero after a global analysis.
  double domain_share = 0;
  /// The share of the states whose domain has widened its forecast.
  double widened = 0;
};

/// One Gaussian of the posterior: a component under one term of each noise. Its weight is the paper's beta, which
/// `weigh` sets. In the published method its root is the covariance itself. An array that is not needed is empty.
struct Branch : Component {
  /// The weight before the observations: the paper's gamma.
  double prior_weight = 1;
  InnovationStatistics statistics = {};

  /// For the smoother: the cycle's start state, or the task's past, given the observations, on the columns of `root`.
  Component past = {};
  /// The mean before the update, so that recovery can take the update back.
  Vector forecast_mean = {};
  /// For learned inflation: the logarithm of the factor by which the update shrank each state's variance.
  Vector variance_reduction = {};
  /// After a local analysis: the log-likelihood of each state's domain, and for automatic inflation that domain's
  /// `increment` and `inflation_score` side by side.
  Vector local_log_likelihood = {};
  Matrix local_scores = {};
  /// The branch's weight in each state, which `weigh` sets from the local likelihoods.
  Vector local_weight = {};

  /// The forecast's equivalents without their errors, where the step predicts.
  Prediction prediction = {};
  /// The mean equivalent of each observation of a window, given them all.
  Vector posterior_equivalents = {};
  /// With independent errors: the probability that each value is an outlier.
  Vector outlier_probability = {};

  /// The one list of the arrays that an update gives by state. They travel between ranks and bands in this order.
  void for_each_array_by_state(const auto& visit) {
    const auto each = [&](auto&... arrays) { (visit(arrays), ...); };
    each(mean, root, past.mean, past.root, forecast_mean, variance_reduction, local_log_likelihood, local_scores);
  }
  /// Rows beyond the states are the same states at other times.
  double weight_at(Index row) const {
    const Index states = std::ssize(local_weight);
    return states == 0 ? weight : local_weight[row < states ? row : row % states];
  }
  void require_finite() const {
    if (!all_finite(mean) || !(statistics.log_likelihood < infinity))
      throw ComponentFailure("the update is not finite: the forecast or the observation is far too large");
  }
};

/// What a component's cycle has cost, and how often recovery has acted in it.
struct Effort {
  double model_runs = 0;
  Index passes = 0;
  Index narrowed = 0;
  Index damped = 0;
  /// The share of the local domains that were widened, divided by the number of components.
  double widened = 0;
};

/// What the sigma points have shown of the model's and the operator's curvature.
struct Curvature {
  /// Whether there was more than rounding.
  bool detected = false;
  /// The share of a state's variance that curvature gave in the first pass, on average over the states.
  double mean_share = 0;
  /// The share that the centre's weight beta added and the update did not take back, on the same average.
  double excess_share = 0;
  /// Only where the modes are kept: the largest share of any state's or observation's variance, and the column of the
  /// root along which the cycle is furthest from linear.
  double largest_share = 0;
  Index column = 0;
};

/// What the owner of a component reports.
struct Outcome {
  Pool<Branch> branches;
  Effort effort;
  Curvature curvature;
  /// The message of the component's failure, or empty if all went well.
  std::string failure;
  /// After a failure of numbers: where the component started from, and what the user may try.
  std::string circumstances;
  /// The failure is not one of numbers, so going on without the component would hide it.
  bool fatal = false;

  bool failed() const { return !failure.empty(); }
  void clear() {
    branches.clear();
    effort = {};
    curvature = {};
    fatal = false;
    failure.clear();
    circumstances.clear();
  }
  /// Transfers everything but the arrays by state and by observation.
  void transfer_figures(Packet& packet) {
    Index count = branches.size();
    packet(count, effort, curvature, failure, circumstances, fatal);
    branches.resize(count);
    for (Branch& branch : branches) packet(branch.prior_weight, branch.statistics);
  }
  void transfer(Packet& packet) {
    transfer_figures(packet);
    for (Branch& branch : branches) {
      branch.for_each_array_by_state([&](auto& array) { packet(array); });
      packet(branch.prediction, branch.posterior_equivalents, branch.outlier_probability);
    }
  }
};

using Outcomes = Pool<Outcome>;
using Branches = std::span<Branch* const>;

/// The most that a component's update gives, for sizing buffers.
struct OutcomeShape {
  Index branches = 1;
  /// The columns of each branch's root.
  Index columns = 0;
  /// Whether there is a likelihood and a weight for each state.
  bool local = false;
};

}  // namespace sutgsf
