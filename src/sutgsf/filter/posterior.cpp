#include "sutgsf/filter/posterior.hpp"

#include <fmt/core.h>

#include <utility>

#include "sutgsf/filter/component/bounds.hpp"
#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/filter/published/published.hpp"
#include "sutgsf/filter/recovery.hpp"
#include "sutgsf/filter/square_root.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {
namespace {

bool failed(const Outcome& outcome) { return !outcome.failure.empty(); }

bool is_weightless(const Branch* branch) { return branch->weight == 0; }

std::unique_ptr<Reducer> make_reducer(const Context& context) {
  return context.settings.published() ? make_published_reducer(context) : make_square_root_reducer(context);
}

Matrix prior_root(const Distribution::Term& branch, const Settings& settings) {
  if (branch.correlated()) return branch.root;
  const Index rank = settings.rank_rule.max_rank;
  if (std::ranges::count_if(branch.variance, [](double v) { return v > 0; }) <= rank)
    return diagonal_root(branch.variance);
  // Truncating would leave all but `rank` states with no uncertainty at all.
  Matrix root(std::ssize(branch.variance), rank);
  Random random(settings.seed, Stream::prior_root);
  random_root(root, branch.variance, random);
  return root;
}

void list_branches(std::span<Outcome> outcomes, std::vector<Branch*>& branches) {
  branches.clear();
  for (Outcome& outcome : outcomes) {
    for (Branch& branch : outcome.branches) branches.push_back(&branch);
  }
}

void count_effort(const Pool<Outcome>& outcomes, Diagnostics& diagnostics) {
  for (const Outcome& outcome : outcomes) {
    diagnostics.model_runs += static_cast<double>(outcome.effort.model_runs);
    diagnostics.narrowed += static_cast<double>(outcome.effort.narrowed);
    diagnostics.damped += static_cast<double>(outcome.effort.damped);
    diagnostics.widened += outcome.effort.widened;
  }
}

}  // namespace

Posterior::Posterior(const Context& context)
    : context_(context),
      reducer_(make_reducer(context)),
      reporter_(context.settings.report_mixture ? make_reducer(context) : nullptr),
      prior_terms_(context.system.prior.terms.size() > 1),
      inflation_(context.settings),
      smoother_(context.settings.smoother_lag ? std::make_unique<Smoother>(context) : nullptr) {
  for (const Distribution::Term& prior : context.system.prior.terms) {
    Branch branch;
    branch.weight = prior.weight;
    branch.mean = prior.mean;
    reducer_->set_root(branch, prior_root(prior, context.settings));
    cut_at_bounds(context.system.model.bounds, prior.correlated() && context.system.states <= dense_limit, branch,
                  variance_);
    reduce(*reducer_, std::array{&branch}, mixture_.add());
  }
}

void Posterior::split(const Interval& interval, Components& components) {
  const auto scope = context_.clock.enter(Phase::split);
  inflated_by_ = inflation_due_ && interval.steps > 0 ? 1 + inflation_.delta() : 1;
  const double widening = widenings.at(attempt_) * inflated_by_;
  if (prior_terms_ || context_.settings.keeps_modes()) {
    keep_apart(mixture_, widening, components);
  } else {
    sutgsf::split(mixture_[0], widening, context_.settings, components);
  }
}

void Posterior::check_failures(const Pool<Outcome>& outcomes) const {
  const Outcome* culprit = std::ranges::find_if(outcomes, &Outcome::fatal);
  const bool all = std::ranges::all_of(outcomes, failed);
  if (culprit == outcomes.end() && (!context_.settings.recovers() || (all && attempt_ == 0))) {
    culprit = std::ranges::find_if(outcomes, failed);
  }
  if (culprit == outcomes.end()) return;
  throw RunError(fmt::format("component {}{}: {}", culprit - outcomes.begin() + 1,
                             all && outcomes.size() > 1 ? fmt::format(" (all {} failed)", outcomes.size()) : "",
                             culprit->failure));
}

bool Posterior::weigh(Pool<Outcome>& outcomes, const Observation& observation, Diagnostics& diagnostics) {
  const auto scope = context_.clock.enter(Phase::weigh);
  count_effort(outcomes, diagnostics);
  check_failures(outcomes);
  list_branches(outcomes, branches_);
  const InnovationStatistics fit = sutgsf::weigh(branches_);
  // A root that is already too wide for the model must not grow: that way lies a run-away.
  const bool strained =
      std::ranges::any_of(outcomes, [](const Outcome& outcome) { return outcome.effort.narrowed > 0; });
  const bool better = attempt_ == 0 || (!strained && fit.log_likelihood > best_fit_.log_likelihood);
  if (better) {
    best_fit_ = fit;
    best_attempt_ = attempt_;
  }
  if (attempt_ == 0 && !observation.empty()) inflation_score_ = fit.inflation_score;
  if (best_fit_.log_likelihood == -infinity) {
    throw RunError(
        "the observation is impossible under every component: it is exact and contradicts what is "
        "known exactly, or it is absurdly far off. Check it, or allow for some noise");
  }

  // A linear problem's answer is exact however unlikely the observation, so only curved ones are widened.
  // Local analyses have seen to it themselves.
  curved_ = curved_ || std::ranges::any_of(outcomes, &Outcome::curved);
  const bool lost =
      attempt_ > 0 || (context_.settings.recovers() && !context_.settings.localization && !observation.empty() &&
                       curved_ && looks_lost(fit.misfit, static_cast<double>(observation.size()), global_alarm));
  const bool again = lost && better && attempt_ + 1 < widenings.size();
  if (again || !better) swap_with_saved(outcomes);
  best_ = outcomes;
  attempt_ = again ? attempt_ + 1 : 0;
  return again;
}

void Posterior::swap_with_saved(Pool<Outcome>& outcomes) {
  std::swap(saved_, outcomes);
  if (context_.spread_solver != nullptr) context_.spread_solver->swap_with_saved();
}

void Posterior::merge(const Observation& observation, Estimate& estimate) {
  const auto scope = context_.clock.enter(Phase::merge);
  list_branches(best_, branches_);
  std::erase_if(branches_, is_weightless);
  const std::vector<Angle>& angles = context_.system.model.angles;
  const Branch& heaviest = **std::ranges::max_element(branches_, {}, &Branch::weight);
  for (Branch* branch : branches_) align(angles, branch->mean, heaviest.mean);
  reducer_->merge(branches_, mean_, variance_);
  if (!all_finite(mean_) || !all_finite(variance_)) {
    throw RunError("all components: the estimate has grown beyond the range of a double");
  }
  if (smoother_ && !smoother_paused_)
    smoother_->add(branches_, inflated_by_ * widenings.at(best_attempt_), mean_, variance_);
  estimate.mean = mean_;
  wrap(angles, estimate.mean);
  estimate.std.resize(variance_.size());
  for (Index i = 0; i < std::ssize(variance_); ++i) estimate.std[i] = std::sqrt(variance_[i]);
  if (!observation.empty()) inflation_.learn(inflation_score_);
  describe_outcomes(observation, estimate);
}

void Posterior::describe_outcomes(const Observation& observation, Estimate& estimate) const {
  Diagnostics& diagnostics = estimate.diagnostics;
  const auto observed = static_cast<double>(observation.size());
  diagnostics.observed = observed;
  diagnostics.log_likelihood = observation.empty() ? 0 : best_fit_.log_likelihood;
  diagnostics.innovation_ratio = observation.empty() ? not_a_number : best_fit_.misfit / observed;
  diagnostics.innovation_bias = observation.empty() ? not_a_number : best_fit_.bias / observed;
  diagnostics.spread = std::sqrt(squared_norm(estimate.std) / static_cast<double>(estimate.std.size()));
  diagnostics.inflation = inflation_.delta();
  diagnostics.widened += best_attempt_ > 0 ? 1 : 0;

  estimate.weights.clear();
  double passes = 0;
  double alive = 0;
  for (const Outcome& outcome : best_) {
    estimate.weights.push_back(0);
    for (const Branch& branch : outcome.branches) estimate.weights.back() += branch.weight;
    passes += failed(outcome) ? 0 : static_cast<double>(outcome.effort.passes);
    (failed(outcome) ? diagnostics.dropped : alive) += 1;
  }
  diagnostics.passes = passes / alive;
  diagnostics.effective_components = 1 / squared_norm(estimate.weights);

  if (!context_.system.observation_noise.independent) return;
  estimate.outlier_probability.assign(context_.system.observations, not_a_number);
  for (Index j = 0; j < observation.size(); ++j) {
    double probability = 0;
    for (const Branch* branch : branches_) probability += branch->weight * branch->outlier_probability[j];
    estimate.outlier_probability[observation.present[j]] = std::min(probability, 1.0);
  }
}

void Posterior::truncate(const Interval& interval, const Observation& observation, Estimate& estimate) {
  const auto scope = context_.clock.enter(Phase::truncate);
  Diagnostics& diagnostics = estimate.diagnostics;
  prior_terms_ = prior_terms_ && observation.empty();
  inflation_due_ = !context_.settings.published() && (!observation.empty() || (inflation_due_ && interval.steps == 0));
  if (context_.settings.keeps_modes()) {
    diagnostics.truncated_share = reduce_to_modes();
    estimate.weights.clear();
    for (const Component& mode : mixture_) estimate.weights.push_back(mode.weight);
    diagnostics.effective_components = 1 / squared_norm(estimate.weights);
  } else if (prior_terms_) {
    diagnostics.truncated_share = reduce_each_outcome(*reducer_, mixture_);
  } else {
    mixture_.resize(1);
    mixture_[0].weight = 1;
    mixture_[0].mean = mean_;
    diagnostics.truncated_share = reducer_->truncate(mixture_[0].root);
  }
  for (Component& component : mixture_) wrap(context_.system.model.angles, component.mean);
  if (smoother_ && !smoother_paused_) smoother_->set_truncated(mixture_);
  diagnostics.rank = static_cast<double>(mixture_[0].root.cols());
}

void Posterior::report_mixture(Estimate& estimate) {
  const bool modes = context_.settings.keeps_modes();
  if (!modes) reduce_each_outcome(*reporter_, reported_);
  const Pool<Component>& mixture = modes ? mixture_ : reported_;
  estimate.mixture.resize(mixture.size());
  for (Index c = 0; c < mixture.size(); ++c) {
    const Matrix& root = mixture[c].root;
    MixtureComponent& reported = estimate.mixture[c];
    reported.weight = mixture[c].weight;
    reported.mean = mixture[c].mean;
    wrap(context_.system.model.angles, reported.mean);
    reported.root.resize(root.rows() * root.cols());
    copy({reported.root.data(), root.rows(), root.cols(), root.cols()}, root);
  }
}

/// Returns the share of the variance that is lost, times the component's weight.
double Posterior::reduce(Reducer& reducer, Branches branches, Component& component) {
  component.weight = total_weight(branches);
  reducer.merge(branches, component.mean, variance_);
  return component.weight * reducer.truncate(component.root);
}

double Posterior::reduce_each_outcome(Reducer& reducer, Pool<Component>& mixture) {
  double lost = 0;
  mixture.clear();
  for (Outcome& outcome : best_) {
    list_branches({&outcome, 1}, members_);
    std::erase_if(members_, is_weightless);
    if (!members_.empty()) lost += reduce(reducer, members_, mixture.add());
  }
  return lost;
}

double Posterior::reduce_to_modes() {
  const Index most = std::max(context_.settings.components, prior_terms_ ? mixture_.size() : 0);
  reducer_->truncate(basis_);
  const Index count = runnalls_.group(branches_, basis_, variance_, most, groups_);
  double lost = 0;
  mixture_.clear();
  for (Index group = 0; group < count; ++group) {
    members_.clear();
    for (std::size_t t = 0; t < branches_.size(); ++t) {
      if (groups_[t] == group) members_.push_back(branches_[t]);
    }
    lost += reduce(*reducer_, members_, mixture_.add());
  }
  return lost;
}

}  // namespace sutgsf
