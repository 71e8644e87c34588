#pragma once

#include <string>

#include "sutgsf/base/failure.hpp"
#include "sutgsf/math/component.hpp"
#include "sutgsf/model/timing.hpp"
#include "sutgsf/observation/prediction.hpp"

// What passes between the steps of a cycle, and so between ranks.
namespace sutgsf {

/// What one cycle is to do.
struct Step {
  const Interval& interval;
  const ObservationSet& observations;
  /// Counts the cycles since the start, and keys the random numbers together with the component.
  Index tick = 0;
  /// Whether to report what the network would read.
  bool predicts = false;
  /// In the published method: the sigma points come from the cycle before, and they go on into the next.
  bool carried = false;
  bool carries = false;
  /// Process noise cuts a window into several cycles, and this is not the last.
  bool amid_window = false;
  /// The components have made this very forecast for a background check.
  bool previewed = false;
  /// Of the time between two records.
  double share = 1;
  /// Where the passes refit several stretches of noise: those. They make up the interval.
  std::span<const Interval> pieces = {};
};

/// Factors on a root's rows.
struct Widening {
  double factor = 1;
  /// Further ones, or empty.
  ConstSpan by_state = {};

  double at(Index state) const { return by_state.empty() ? factor : factor * by_state[state]; }
};

/// The mixture that a cycle starts from: the paper's b_i, Z_i and S_2.
struct Split {
  Vector weights;
  /// One in each row.
  Matrix centres;
  /// One for all, or one for each.
  Pool<Matrix> roots;
  /// For a local analysis's smoother: the states of earlier times, one time below the other, on the same columns.
  Matrix past_centres, past_root;
  Index past_times = 0;
  /// As EarlierColumns has them. None where they are not to be used.
  Matrix earlier;

  Index size() const { return std::ssize(weights); }
  const Matrix& root(Index component) const { return roots[roots.size() == 1 ? 0 : component]; }
  void reserve(Reservation& room, Index components, Index root_count, Index states, Index directions) {
    room(centres, components, states);
    room.each(roots, {0, root_count}, [&](Reservation& each, Matrix& root) { each(root, states, directions); });
  }
  void transfer(Packet& packet) { packet(weights, centres, roots, past_centres, past_root, past_times, earlier); }
};

/// One component's work in one cycle.
struct Task : Step {
  Index component = 0;
  double weight = 1;
  ConstSpan centre;
  ConstView root;
  ConstSpan past_centre = {};
  ConstView past_root = {};
  ConstView earlier = {};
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
  /// The squared length of the mean's update, in the forecast's standard deviations.
  double increment = 0;
};

/// One Gaussian of the posterior: a component under one term of each noise. Its weight is the paper's beta, which
/// `weigh` sets. In the published method its root is the covariance itself.
struct Branch : Component {
  /// Before the observations: the paper's gamma.
  double prior_weight = 1;
  InnovationStatistics statistics = {};
  /// For the smoother: the cycle's start state, or the task's past, given the observations, on the columns of `root`.
  Component start = {};
  /// Within a window: each observation's value at its own time, given them all.
  Vector fitted = {};
  /// By present observation, with independent errors.
  Vector outlier_probability = {};

  /// Where the step predicts: of the forecast, without errors.
  Prediction prediction = {};
  /// For adaptive inflation: the logarithm of the factor by which the update shrank each state's variance, and the
  /// most that one observation alone would shrink its own prediction's.
  Vector learned = {};
  double most_learned = 0;

  /// For automatic inflation after a local analysis: each state's domain's increment and score, side by side.
  Matrix surprise = {};
  /// Where recovery may take an update back: the mean before it.
  Vector forecast_mean = {};
  bool local = false;
  /// By state after a local analysis, else empty. `domain_share` times their sum stands for the whole.
  Vector local_log_likelihood = {};
  double domain_share = 0;
  /// By state, set by `weigh` where it has local likelihoods.
  Vector local_weight = {};

  /// Rows beyond the states are the same states at other times.
  double weight_at(Index row) const {
    const Index states = std::ssize(local_weight);
    return states == 0 ? weight : local_weight[row < states ? row : row % states];
  }
};

struct Effort {
  double model_runs = 0;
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

/// What the owner of a component reports to the leader.
struct Outcome {
  Pool<Branch> branches;
  Effort effort;
  /// Whether the model or the operator bent the sigma points by more than rounding.
  bool curved = false;
  /// Measured only where the modes are kept.
  Curvature curvature;
  /// Of a state's variance, on average: the share that curvature gave in the first pass, and the share
  /// that the centre's weight gave beyond what the update took.
  double bend = 0, strain = 0;
  /// Empty if all went well.
  std::string failure;
  /// Of a failure of numbers: where the component started from, and what to try.
  std::string circumstances;
  /// The failure is not one of numbers, so going on without the component would hide it.
  bool fatal = false;

  bool failed() const { return !failure.empty(); }
  void clear() {
    branches.clear();
    effort = {};
    bend = strain = 0;
    curved = fatal = false;
    failure.clear();
    circumstances.clear();
  }
  /// All but what is by state or by observation.
  void transfer_figures(Packet& packet) {
    Index count = branches.size();
    packet(count, effort, bend, strain, curved, failure, circumstances, fatal);
    branches.resize(count);
    for (Branch& branch : branches)
      packet(branch.prior_weight, branch.statistics, branch.local, branch.domain_share, branch.most_learned);
  }
  void transfer(Packet& packet) {
    transfer_figures(packet);
    for (Branch& branch : branches) {
      packet(branch.mean, branch.root, branch.start.mean, branch.start.root, branch.local_log_likelihood,
             branch.learned, branch.surprise, branch.forecast_mean, branch.outlier_probability, branch.prediction,
             branch.fitted);
    }
  }
};

using Outcomes = Pool<Outcome>;
using Branches = std::span<Branch* const>;

/// The most that a component's update gives.
struct OutcomeShape {
  Index branches = 1;
  /// Of each branch's root.
  Index columns = 0;
  /// With a likelihood and a weight for each state.
  bool local = false;
  bool with_start = false;
  bool with_learned = false;
};

}  // namespace sutgsf
