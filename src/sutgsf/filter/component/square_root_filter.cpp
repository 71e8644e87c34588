#include <utility>

#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/component/bounds.hpp"
#include "sutgsf/filter/square_root.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr int most_dampings = 2;

class SquareRootFilter final : public ComponentFilter {
 public:
  explicit SquareRootFilter(const Context& context)
      : context_(context),
        process_noise_(context),
        analysis_(context.settings.localization ? make_local_analysis(context) : make_global_analysis(context)),
        current_(std::make_unique<Pass>(context.system)),
        trial_(std::make_unique<Pass>(context.system)) {
    for (const Distribution::Term& noise : context.system.observation_noise.terms) {
      likelihood_.emplace_back(context.system, noise);
      if (context.system.observation_noise.independent) break;
    }
  }

  void forecast(const Task& task, Outcome& outcome) override {
    root_ = task.root;
    // Where the modes are kept, the first pass must name a column of the task's own root to split.
    if (context_.settings.rotate && !context_.settings.keeps_modes()) {
      rotated_.resize(root_.rows(), root_.cols());
      multiply(rotated_, task.root, rotation(task, 0));
      root_ = rotated_;
    }
    forecast_gaussian(context_, task.interval, task.centre, root_, first_, outcome.effort);
  }

  void update(const Task& task, Outcome& outcome) override {
    for (const NoiseStep& noise : process_noise_.over(task.interval, task.tick)) {
      if (task.observation.empty()) {
        fit_first_pass(task, noise, outcome);
        Branch& branch = add_branch(task, noise.weight, outcome);
        branch.mean.assign(current_->fit.mean().begin(), current_->fit.mean().end());
        branch.root.assign(current_->fit.wide());
        keep_within_bounds(branch);
        continue;
      }
      for (LikelihoodBuilder& likelihood : likelihood_) {
        fit_first_pass(task, noise, outcome);
        fit_further_passes(task, noise, likelihood, outcome.effort);
        Branch& branch = add_branch(task, noise.weight * likelihood.weight(), outcome);
        analysis_->analyse(current_->fit, likelihood(current_->fit, task.observation), current_->around, branch,
                           outcome.effort);
        keep_within_bounds(branch);
      }
    }
  }

 private:
  /// One fit of the cycle, with the around that placed its sigma points.
  struct Pass {
    explicit Pass(System& system) : fit(system) {}
    LinearizationPoints around;
    Forecast forecast;
    Linearization fit;
  };

  Branch& add_branch(const Task& task, double weight, Outcome& outcome) const {
    Branch& branch = outcome.branches.add();
    branch.prior_weight = task.weight * weight;
    branch.statistics = {};
    branch.local_log_likelihood.clear();
    if (context_.settings.smoother_lag) {
      branch.start_mean.assign(task.centre.begin(), task.centre.end());
      branch.start_root.reset(root_.rows(), current_->fit.wide().cols());
      copy(branch.start_root, root_);
    }
    return branch;
  }

  void keep_within_bounds(Branch& branch) {
    const bool affordable = !context_.settings.localization && context_.system.states <= dense_limit;
    cut_at_bounds(context_.system.model.bounds, affordable, branch, scratch_);
  }

  /// The operator, too, may fail at far points: a logarithm, say.
  void linearize(const Task& task, ConstSpan centre, ConstView root, const NoiseStep& noise, Forecast& forecast,
                 Pass& pass, Effort& effort) {
    for (int narrowings = 1;; ++narrowings) {
      try {
        pass.fit.fit(forecast, noise, pass.around, task.observation);
        return;
      } catch (const ComponentFailure&) {
        if (!context_.settings.recovers() || narrowings > most_narrowings) throw;
      }
      ++effort.narrowed;
      forecast_gaussian(context_, task.interval, centre, root, forecast, effort, narrowings);
    }
  }

  void fit_first_pass(const Task& task, const NoiseStep& noise, Outcome& outcome) {
    current_->around.start.reset(root_.cols());
    current_->around.joint.reset(root_.cols() + (context_.system.model.observes_linearly() ? 0 : noise.root.cols()));
    linearize(task, task.centre, root_, noise, first_, *current_, outcome.effort);
    outcome.curved = outcome.curved || current_->fit.curved();
    if (context_.settings.keeps_modes()) {
      current_->fit.measure_bend(task.observation, context_.system.observation_noise.terms[0].variance, outcome.bend);
    }
    outcome.effort.passes = std::max<Index>(outcome.effort.passes, 1);
  }

  /// Each pass refits model and operator around the inputs as the observation has smoothed them. The update is
  /// always made from the original prior, so the observation counts once.
  void fit_further_passes(const Task& task, const NoiseStep& noise, LikelihoodBuilder& likelihood, Effort& effort) {
    if (!current_->fit.curved()) return;
    for (Index pass = 1; pass < context_.settings.passes; ++pass) {
      const LinearizationPoints& used = current_->around;
      LinearizationPoints& next = trial_->around;
      analysis_->smooth(likelihood(current_->fit, task.observation), used, next);
      const double change = std::max(next.start.distance_to(used.start), next.joint.distance_to(used.joint));
      if (change < context_.settings.pass_tolerance) return;
      if (context_.settings.rotate) {
        next.start.rotate(rotation(task, pass));
        next.joint.rotate(rotation_);
      }
      if (!fit_trial(task, noise, effort)) return;
      std::swap(current_, trial_);
      effort.passes = std::max(effort.passes, pass + 1);
    }
  }

  /// Where the model fails at the new guess, steps back towards the last one, which it survived.
  bool fit_trial(const Task& task, const NoiseStep& noise, Effort& effort) {
    LinearizationPoints& next = trial_->around;
    for (int dampings = 0; dampings <= most_dampings; ++dampings) {
      try {
        centre_.assign(task.centre.begin(), task.centre.end());
        next.start.place(root_, centre_, shaped_);
        forecast_gaussian(context_, task.interval, centre_, shaped_, trial_->forecast, effort);
        linearize(task, centre_, shaped_, noise, trial_->forecast, *trial_, effort);
        return true;
      } catch (const ComponentFailure&) {
        if (!context_.settings.recovers()) throw;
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
  ProcessNoise process_noise_;
  std::vector<LikelihoodBuilder> likelihood_;
  std::unique_ptr<Analysis> analysis_;
  /// The task's root after any rotation, and its forecast, which all branches share.
  ConstView root_;
  Forecast first_;
  std::unique_ptr<Pass> current_, trial_;
  Matrix rotation_, rotated_, shaped_;
  Vector centre_, scratch_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_square_root_filter(const Context& context) {
  return std::make_unique<SquareRootFilter>(context);
}

}  // namespace sutgsf
