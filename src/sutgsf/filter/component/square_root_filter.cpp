#include <map>
#include <utility>

#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/filter/component/hybrid_mean.hpp"
#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/forecast/tangent.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class SquareRootFilter final : public ComponentFilter {
 public:
  SquareRootFilter(const Context& context, std::unique_ptr<Analysis> analysis, bool measures_curvature)
      : context_(context),
        measures_curvature_(measures_curvature),
        process_noise_(context),
        analysis_(std::move(analysis)),
        tangent_(context),
        hybrid_(context),
        predict_(context.system.model, context.rows),
        current_(std::make_unique<Pass>(context)),
        trial_(std::make_unique<Pass>(context)) {}

  void prepare(const std::shared_ptr<const Network>& network) override { analysis_->prepare(network); }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    const Settings& settings = context_.settings;
    const bool refits = settings.passes > 1 && !sizes.linear();
    const Index columns = first_.reserve(room, sizes, context_.rule);
    const Index width = current_->fit.reserve(room, sizes, first_, columns, refits);
    OutcomeShape shape = analysis_->reserve(room, sizes, width);
    process_noise_.reserve(room, sizes);
    const auto kept = [&](Reservation& each, Forecast& one) { one.reserve(each, sizes, context_.rule); };
    if (sizes.workload.screened)
      room.add(static_cast<double>(sizes.own.count - 1) * Reservation::bytes_of<Forecast>(kept));
    for (Index term = 0; term < sizes.error_branches; ++term) likelihood_under(term).reserve(room, sizes, width);
    if (settings.earlier_share > 0) hybrid_.reserve(room, sizes, width);
    if (settings.rotate) room(rotated_, sizes.states, sizes.directions);
    if (refits) {
      trial_->fit.reserve(room, sizes, trial_->forecast, columns, true);
      for (Pass* pass : {current_.get(), trial_.get()}) {
        pass->forecast.reserve(room, sizes, context_.rule);
        pass->around.start.reserve(room, sizes.directions, sizes.states, shape.local ? sizes.states : 0);
      }
      room(shaped_, sizes.states, sizes.directions);
      room.lists(sizes.states, centre_);
    }
    shape.branches = std::max<Index>(sizes.noise_terms, 1) * sizes.error_branches;
    shape.with_learned = settings.learns_inflation();
    shape.with_start = settings.smoother_lag.has_value();
    if (sizes.workload.unobserved_cycles || shape.with_start) shape.columns = width;
    return shape;
  }

  void forecast(const Task& task, Outcome& outcome) override {
    root_ = task.root;
    past_root_ = task.past_root;
    // A curvature must name a column of the task's own root to split.
    if (context_.settings.rotate && !measures_curvature_) {
      rotated_.resize(root_.rows(), root_.cols());
      context_.rows.multiply(rotated_, task.root, rotation(task, 0));
      root_ = rotated_;
      rotated_past_.resize(past_root_.rows(), past_root_.cols());
      if (past_root_.rows() > 0) context_.rows.multiply(rotated_past_, task.past_root, rotation_);
      past_root_ = rotated_past_;
    }
    const auto kept = previews_.find(task.component);
    if (task.previewed && kept != previews_.end() && kept->second.tick == task.tick) {
      std::swap(first_, kept->second.forecast);
    } else {
      forecast_gaussian(context_, task, task.centre, root_, first_, outcome.effort);
    }
  }

  void preview(const Task& task, Outcome& outcome) override {
    ComponentFilter::preview(task, outcome);
    Preview& kept = previews_[task.component];
    std::swap(first_, kept.forecast);
    kept.tick = task.tick;
  }

  void update(const Task& task, Outcome& outcome) override {
    const Network& network = *task.observations.network;
    for (const Component& noise : process_noise_.over(task.interval, task.tick)) {
      for (Index term = 0; term < (task.observations.empty() ? 1 : network.branches()); ++term) {
        const bool whole = task.observations.empty() || network.errors.independent;
        Branch& branch = outcome.branches.add();
        branch.prior_weight = task.weight * (noise.weight * (whole ? 1 : network.errors.terms[term].weight));
        update_branch(task, noise, likelihood_under(term), branch, outcome);
        cut_at_bounds(context_.system.model.bounds.held(), context_.settings.dense, branch, scratch_);
      }
    }
  }

 private:
  /// One fit of the cycle, with what placed its sigma points.
  struct Pass {
    explicit Pass(const Context& context) : fit(context) {}
    LinearizationPoints around;
    Forecast forecast;
    Linearization fit;
  };

  struct Preview {
    Index tick = 0;
    Forecast forecast;
  };

  void predict(const Task& task, Prediction& prediction) {
    const Linearization& fit = current_->fit;
    if (fit.passing().mean.empty()) {
      predict_(*task.observations.network, task.observations.time, fit.mean(), fit.wide(), prediction);
      return;
    }
    prediction.mean = fit.passing().mean;
    prediction.variance.resize(prediction.mean.size());
    for (Index j = 0; j < std::ssize(prediction.mean); ++j)
      prediction.variance[j] = squared_norm(fit.passing().root.row(j));
  }

  LikelihoodBuilder& likelihood_under(Index term) {
    while (std::ssize(likelihoods_) <= term) likelihoods_.emplace_back(context_, std::ssize(likelihoods_));
    return likelihoods_[term];
  }

  void update_branch(const Task& task, const Component& noise, LikelihoodBuilder& likelihood, Branch& branch,
                     Outcome& outcome) {
    const Index narrowed = outcome.effort.narrowed;
    const std::optional<std::string> failure = fit_first_pass(task, noise, outcome);
    const bool narrowed_for_operator = outcome.effort.narrowed > narrowed;
    if (task.predicts) predict(task, branch.prediction);
    if (task.observations.empty()) {
      start_branch(task, branch);
      branch.mean.assign(current_->fit.mean().begin(), current_->fit.mean().end());
      branch.root.assign(current_->fit.wide());
      return;
    }
    if (context_.settings.model_runs && !failure) outcome.bend = current_->fit.bend_share();
    if (!failure) fit_further_passes(task, noise, likelihood, outcome.effort);
    Linearization& fit = current_->fit;
    outcome.curved = outcome.curved || fit.curved();
    const double widened = outcome.effort.widened;
    const auto analyse = [&] {
      start_branch(task, branch);
      outcome.effort.widened = widened;
      Likelihood equations = likelihood(fit, task.observations);
      add_to_errors(equations, context_.settings.unresolved);
      analysis_->analyse(fit, equations, current_->around, branch, outcome.effort);
      if (context_.settings.learns_inflation()) measure_learning(fit, equations, branch);
    };
    if (!failure) analyse();
    const Network& network = *task.observations.network;
    if (task.earlier.cols() > 0 && context_.settings.unresolved == 0 && current_->around.start.is_prior() &&
        network.is_linear() && network.times.empty())
      hybrid_.update(fit, task, *analysis_, likelihood, branch);
    if (!failure && context_.settings.watches_strain()) outcome.strain = strain(branch);
    if (!failure && !narrowed_for_operator && !tangent_.is_needed(fit, task.observations, branch.mean)) return;
    if (!tangent_.iterate(fit, task.observations, task.centre, branch.mean, analyse) && failure)
      throw ComponentFailure(*failure);
  }

  void start_branch(const Task& task, Branch& branch) const {
    if (context_.rows.banded()) branch.root.borrow(context_.scratch);
    branch.statistics = {};
    branch.local = false;
    branch.local_log_likelihood.clear();
    branch.learned.clear();
    branch.forecast_mean.clear();
    if (context_.remedies.retreats > 0 && !task.observations.empty() && !context_.whole.model.is_linear())
      branch.forecast_mean = first_.mean;
    branch.surprise.resize(0, 0);
    branch.fitted = current_->fit.passing().mean;
    if (!context_.settings.smoother_lag) return;
    const auto [centre, root] =
        context_.settings.localization ? std::pair(task.past_centre, past_root_) : std::pair(task.centre, root_);
    branch.start.mean.assign(centre.begin(), centre.end());
    branch.start.root.reset(root.rows(), current_->fit.wide().cols());
    copy(branch.start.root, root);
  }

  double strain(const Branch& branch) const {
    const Forecast& forecast = current_->around.start.is_prior() ? first_ : current_->forecast;
    const double beta = context_.settings.beta;
    if (!forecast.curved || beta == 0 || forecast.directions < 4) return 0;
    const ConstView wide = current_->fit.wide();
    const auto beyond_update = [&](Index i) {
      const double before = squared_norm(wide.row(i));
      const double added = beta * square(forecast.mean[i] - forecast.middle[i]);
      return added > 1e-3 * before ? std::max(added + squared_norm(branch.root.row(i)) - before, 0.0) / before : 0;
    };
    return context_.rows.sum(beyond_update) / static_cast<double>(context_.rows.all());
  }

  void measure_learning(const Linearization& fit, const Likelihood& equations, Branch& branch) const {
    const auto logarithm = [](double ratio) { return ratio > 1 ? std::log(std::min(ratio, 1e100)) : 0; };
    branch.learned.resize(branch.mean.size());
    for (Index i = 0; i < branch.root.rows(); ++i)
      branch.learned[i] = logarithm(squared_norm(fit.wide().row(i)) / squared_norm(branch.root.row(i)));
    double most = 0;
    for (Index j = 0; j < equations.size(); ++j)
      most = std::max(most, squared_norm(equations.seen.row(j)) / equations.variance[j]);
    branch.most_learned = logarithm(1 + context_.rows.largest(most));
  }

  /// The operator, too, may fail at far points: a logarithm, say. Where no narrowing mends that, it says why.
  [[nodiscard]] std::optional<std::string> linearize(const Task& task, ConstSpan centre, ConstView root,
                                                     const Component& noise, Forecast& forecast, Pass& pass,
                                                     Effort& effort) {
    for (int narrowings = 1;; ++narrowings) {
      try {
        pass.fit.fit(forecast, noise, pass.around, task.observations);
        return std::nullopt;
      } catch (const ComponentFailure& failure) {
        if (context_.remedies.narrowings == 0) throw;
        if (narrowings > context_.remedies.narrowings) return failure.what();
      }
      ++effort.narrowed;
      forecast_gaussian(context_, task, centre, root, forecast, effort, narrowings);
    }
  }

  std::optional<std::string> fit_first_pass(const Task& task, const Component& noise, Outcome& outcome) {
    current_->around.start.reset(root_.cols());
    current_->around.joint.reset(root_.cols() + (task.observations.network->is_linear() ? 0 : noise.root.cols()));
    std::optional<std::string> failure = linearize(task, task.centre, root_, noise, first_, *current_, outcome.effort);
    outcome.curved = outcome.curved || current_->fit.curved();
    if (measures_curvature_ && !failure) current_->fit.measure_curvature(task.observations, outcome.curvature);
    outcome.effort.passes = std::max<Index>(outcome.effort.passes, 1);
    return failure;
  }

  /// Each pass refits model and operator around the inputs as the observation has smoothed them. The update is
  /// always made from the original prior, so the observation counts once.
  void fit_further_passes(const Task& task, const Component& noise, LikelihoodBuilder& likelihood, Effort& effort) {
    if (!current_->fit.curved() && !current_->fit.blind()) return;
    for (Index pass = 1; pass < context_.settings.passes; ++pass) {
      const LinearizationPoints& used = current_->around;
      LinearizationPoints& next = trial_->around;
      Likelihood equations = likelihood(current_->fit, task.observations);
      // Blind points take all of a wide forecast for linear, and would send the next pass too far.
      const double tempering = current_->fit.blind() ? 0.6 * std::exp2(-static_cast<double>(pass)) : 0;
      add_to_errors(equations, context_.settings.unresolved + tempering);
      analysis_->smooth(equations, used, next);
      const double change = std::max(next.start.distance_to(used.start, context_.rows),
                                     next.joint.distance_to(used.joint, context_.rows));
      if (change < context_.settings.pass_tolerance) return;
      if (context_.settings.rotate) {
        next.start.rotate(rotation(task, pass));
        next.joint.rotate(rotation_);
      }
      if (!fit_trial(task, noise, effort)) return;
      if (trial_->fit.blind() && !trial_->fit.find_curvature(current_->fit, first_.scaling.radius)) return;
      std::swap(current_, trial_);
      effort.passes = std::max(effort.passes, pass + 1);
    }
  }

  /// Counts a share of each prediction's variance as its error.
  void add_to_errors(Likelihood& equations, double share) {
    if (share == 0) return;
    tempered_.resize(equations.size());
    for (Index j = 0; j < equations.size(); ++j)
      tempered_[j] = equations.variance[j] + share * squared_norm(equations.seen.row(j));
    equations.variance = tempered_;
  }

  /// Where the model fails at the new point, steps back towards the last one, which it survived.
  bool fit_trial(const Task& task, const Component& noise, Effort& effort) {
    LinearizationPoints& next = trial_->around;
    for (int dampings = 0; dampings <= context_.remedies.dampings; ++dampings) {
      try {
        centre_.assign(task.centre.begin(), task.centre.end());
        next.start.place(root_, centre_, shaped_);
        forecast_gaussian(context_, task, centre_, shaped_, trial_->forecast, effort);
        if (!linearize(task, centre_, shaped_, noise, trial_->forecast, *trial_, effort)) return true;
      } catch (const ComponentFailure&) {
        if (context_.remedies.dampings == 0) throw;
      }
      ++effort.damped;
      next.start.retreat_to(current_->around.start);
      next.joint.retreat_to(current_->around.joint);
    }
    return false;
  }

  const Matrix& rotation(const Task& task, Index pass) {
    Random random(context_.settings.seed, Stream::rotation, {task.tick, task.component, pass});
    rotation_.resize(task.root.cols(), task.root.cols());
    random_rotation(rotation_, random, scratch_);
    return rotation_;
  }

  Context context_;
  bool measures_curvature_;
  ProcessNoise process_noise_;
  std::vector<LikelihoodBuilder> likelihoods_;
  std::unique_ptr<Analysis> analysis_;
  Tangent tangent_;
  HybridMean hybrid_;
  Predictor predict_;
  /// The task's root after any rotation, and its forecast, which all branches share.
  ConstView root_, past_root_;
  Forecast first_;
  /// By component.
  std::map<Index, Preview> previews_;
  std::unique_ptr<Pass> current_, trial_;
  Matrix rotation_, rotated_, rotated_past_, shaped_;
  Vector centre_, tempered_, scratch_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_square_root_filter(const Context& context, std::unique_ptr<Analysis> analysis,
                                                         bool measures_curvature) {
  return std::make_unique<SquareRootFilter>(context, std::move(analysis), measures_curvature);
}

}  // namespace sutgsf
