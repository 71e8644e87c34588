#include <utility>

#include "sutgsf/filter/analysis.hpp"
#include "sutgsf/filter/bounds.hpp"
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
      evidence_.emplace_back(context.system, noise);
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
    forecast_gaussian(context_, task.leg, task.centre, root_, first_, outcome.effort);
  }

  void update(const Task& task, Outcome& outcome) override {
    for (const NoiseStep& noise : process_noise_.over(task.leg, task.tick)) {
      if (task.observation.empty()) {
        fit_first_pass(task, noise, outcome);
        Term& term = add_term(task, noise.weight, outcome);
        term.mean.assign(current_->fit.mean().begin(), current_->fit.mean().end());
        term.spread.assign(current_->fit.wide());
        keep_within_bounds(term);
        continue;
      }
      for (EvidenceBuilder& evidence : evidence_) {
        fit_first_pass(task, noise, outcome);
        fit_further_passes(task, noise, evidence, outcome.effort);
        Term& term = add_term(task, noise.weight * evidence.weight(), outcome);
        analysis_->analyse(current_->fit, evidence(current_->fit, task.observation), current_->guesses, term,
                           outcome.effort);
        keep_within_bounds(term);
      }
    }
  }

 private:
  /// One fit of the cycle, with the guesses that placed its sigma points.
  struct Pass {
    explicit Pass(System& system) : fit(system) {}
    Guesses guesses;
    Forecast forecast;
    Linearization fit;
  };

  Term& add_term(const Task& task, double weight, Outcome& outcome) const {
    Term& term = outcome.terms.add();
    term.prior_weight = task.weight * weight;
    term.fit = {};
    term.local_log_likelihood.clear();
    if (context_.settings.smoother_lag) {
      term.start_mean.assign(task.centre.begin(), task.centre.end());
      term.start_spread.reset(root_.rows(), current_->fit.wide().cols());
      copy(term.start_spread, root_);
    }
    return term;
  }

  void keep_within_bounds(Term& term) {
    const bool affordable = !context_.settings.localization && context_.system.states <= dense_limit;
    cut_at_bounds(context_.system.model.bounds, affordable, term, scratch_);
  }

  /// The operator, too, may fail at far points: a logarithm, say.
  void linearize(const Task& task, ConstSpan centre, ConstView root, const NoiseStep& noise, Forecast& forecast,
                 Pass& pass, Effort& effort) {
    for (int narrowings = 1;; ++narrowings) {
      try {
        pass.fit.fit(forecast, noise, pass.guesses, task.observation);
        return;
      } catch (const ComponentFailure&) {
        if (!context_.settings.recovers() || narrowings > most_narrowings) throw;
      }
      ++effort.narrowed;
      forecast_gaussian(context_, task.leg, centre, root, forecast, effort, narrowings);
    }
  }

  void fit_first_pass(const Task& task, const NoiseStep& noise, Outcome& outcome) {
    current_->guesses.start.reset(root_.cols());
    current_->guesses.joint.reset(root_.cols() + (context_.system.model.observes_linearly() ? 0 : noise.root.cols()));
    linearize(task, task.centre, root_, noise, first_, *current_, outcome.effort);
    outcome.curved = outcome.curved || current_->fit.curved();
    if (context_.settings.keeps_modes()) {
      current_->fit.measure_bend(task.observation, context_.system.observation_noise.terms[0].variance, outcome.bend);
    }
    outcome.effort.passes = std::max<Index>(outcome.effort.passes, 1);
  }

  /// Each pass refits model and operator around the inputs as the observation has smoothed them. The update is
  /// always made from the original prior, so the observation counts once.
  void fit_further_passes(const Task& task, const NoiseStep& noise, EvidenceBuilder& evidence, Effort& effort) {
    if (!current_->fit.curved()) return;
    for (Index pass = 1; pass < context_.settings.passes; ++pass) {
      const Guesses& used = current_->guesses;
      Guesses& next = trial_->guesses;
      analysis_->smooth(evidence(current_->fit, task.observation), used, next);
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
    Guesses& next = trial_->guesses;
    for (int dampings = 0; dampings <= most_dampings; ++dampings) {
      try {
        centre_.assign(task.centre.begin(), task.centre.end());
        next.start.place(root_, centre_, shaped_);
        forecast_gaussian(context_, task.leg, centre_, shaped_, trial_->forecast, effort);
        linearize(task, centre_, shaped_, noise, trial_->forecast, *trial_, effort);
        return true;
      } catch (const ComponentFailure&) {
        if (!context_.settings.recovers()) throw;
      }
      ++effort.damped;
      next.start.retreat_to(current_->guesses.start);
      next.joint.retreat_to(current_->guesses.joint);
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
  std::vector<EvidenceBuilder> evidence_;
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
