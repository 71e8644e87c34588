#include "sutgsf/filter/component/branch_analysis.hpp"
#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/filter/component/iteration.hpp"
#include "sutgsf/filter/component/sigma_point_fit.hpp"
#include "sutgsf/filter/component/tangent.hpp"
#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/forecast/process_noise.hpp"

namespace sutgsf {
namespace {

class SquareRootFilter final : public ComponentFilter {
 public:
  explicit SquareRootFilter(const Context& context)
      : context_(context),
        process_noise_(context),
        fits_(context),
        analysis_(context),
        tangent_(context),
        cut_(context.system.model, context.mechanisms.correlated_cut) {}

  void prepare(const std::shared_ptr<const Network>& network) override { analysis_.prepare(network); }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    const Index width = fits_.reserve(room, sizes);
    OutcomeShape shape = analysis_.reserve(room, sizes, width);
    process_noise_.reserve(room, sizes);
    shape.branches = std::max<Index>(sizes.noise_terms, 1) * sizes.error_branches;
    if (sizes.workload.unobserved_cycles) shape.columns = width;
    return shape;
  }

  void forecast(const Task& task, Outcome& outcome) override { fits_.forecast(task, outcome.effort); }
  void keep_forecast(const Task& task) override { fits_.keep_forecast(task); }

  void update(const Task& task, Outcome& outcome) override {
    const Network& network = *task.observations.network;
    const Index terms = task.observations.empty() ? 1 : network.branches();
    const Pool<Component>& noises = process_noise_.over(task.interval, task);
    for (const Component& noise : noises) {
      for (Index term = 0; term < terms; ++term) {
        Branch& branch = outcome.branches.add();
        branch.prior_weight = task.weight * (noise.weight * (terms == 1 ? 1 : network.errors.terms[term].weight));
        update_branch({task, noise, term, branch, outcome});
        outcome.effort.widened +=
            branch.statistics.widened / static_cast<double>(task.plan.components * noises.size() * terms);
      }
    }
  }

 private:
  /// One branch in the making: a task under one term of the process noise and one of the observation errors.
  struct Job {
    const Task& task;
    const Component& noise;
    Index term;
    Branch& branch;
    Outcome& outcome;
  };

  /// How the operator took the first pass's sigma points.
  struct FirstPass {
    bool narrowed = false;
    std::optional<std::string> failure;
  };

  void update_branch(const Job& job) {
    const FirstPass first = fit(job);
    const bool observed = !job.task.observations.empty();
    if (observed && !first.failure) refit(job);
    job.outcome.curvature.detected = job.outcome.curvature.detected || fits_.present().curved();
    if (!first.failure) analyse(job);
    if (observed) correct(job, first);
    const auto forecast = fits_.first_forecast().mean.begin();
    job.branch.forecast_mean.assign(
        forecast, forecast + (observed && context_.mechanisms.retreats > 0 ? context_.system.states : 0));
    if (starts_from_members(job.task)) cut_.set_start(job.task.centre, job.task.root);
    cut_(job.branch, &job.branch.past);
  }

  bool starts_from_members(const Task& task) const {
    return context_.whole.prior.terms[0].members > 0 && task.interval.steps == 0 && task.interval.noise_factor == 0 &&
           task.interval.to ==
               context_.whole.prior_time.value_or(task.cycle_number == 0 ? task.interval.to : not_a_number);
  }

  /// The first pass, and all that is reported of it.
  FirstPass fit(const Job& job) {
    Effort& effort = job.outcome.effort;
    const Index narrowed = effort.narrowed;
    FirstPass first{.failure = fits_.fit_first(job.task, job.noise, effort)};
    first.narrowed = effort.narrowed > narrowed;
    effort.passes = std::max<Index>(effort.passes, 1);
    Linearization& fit = fits_.present();
    Curvature& curvature = job.outcome.curvature;
    curvature.detected = curvature.detected || fit.curved();
    if (job.task.predicts) analysis_.predict(job.task, fit, job.branch.prediction);
    if (first.failure) return first;
    if (context_.settings.keeps_modes()) fit.measure_curvature(job.task.observations, curvature);
    if (context_.settings.model_runs && !job.task.observations.empty()) curvature.mean_share = fit.curvature_share();
    return first;
  }

  /// The further passes.
  void refit(const Job& job) {
    if (!fits_.present().curved() && !fits_.present().first_order()) return;
    const Task& task = job.task;
    Effort& effort = job.outcome.effort;
    const auto locate = [&](Index pass) {
      // First-order points take all of a wide forecast for linear, and would send the next pass too far.
      const double tempering = fits_.present().first_order() ? 0.6 * std::exp2(-static_cast<double>(pass)) : 0;
      analysis_.smooth(task, fits_.present(), job.term, tempering, fits_.next());
      const double distance = fits_.distance_to_next();
      if (task.plan.rotate && !(distance < task.plan.pass_tolerance)) fits_.rotate_next(task, pass);
      return distance;
    };
    const Index passes = iterate(
        {task.plan.passes, task.plan.pass_tolerance, context_.mechanisms.dampings}, effort.damped, locate,
        [&](Index /*pass*/) { return fits_.refit(task, job.noise, effort); }, [&] { fits_.step_back(); });
    effort.passes = std::max(effort.passes, passes);
  }

  /// The past is the earlier states that the task brings. Where it has none, the backward smoother wants its start.
  void analyse(const Job& job) {
    const Task& task = job.task;
    const bool of_start = context_.settings.smoother_lag && !context_.settings.localization && task.past_centre.empty();
    analysis_.analyse(task, fits_.present(), job.term, job.branch, of_start ? task.centre : task.past_centre,
                      of_start ? fits_.start_root() : fits_.past_root());
  }

  /// What may follow the analysis: earlier columns for the mean, and the tangent where the operator has an edge.
  void correct(const Job& job, const FirstPass& first) {
    const Task& task = job.task;
    Linearization& fit = fits_.present();
    if (task.earlier.cols() > 0 && fit.around().start.is_prior())
      analysis_.blend_earlier_columns(task, fit, job.term, job.branch);
    if (!first.failure && context_.mechanisms.rotation_on_demand)
      job.outcome.curvature.excess_share = excess_share(job);
    if (!first.failure && !first.narrowed && !tangent_.is_needed(fit, task.observations, job.branch.mean)) return;
    if (!tangent_.find_mode(fit, task.observations, task.centre, job.branch.mean, [&] { analyse(job); }) &&
        first.failure)
      throw ComponentFailure(*first.failure);
  }

  /// As Curvature::excess_share.
  double excess_share(const Job& job) {
    const Forecast& forecast = fits_.present_forecast();
    const double beta = job.task.plan.beta;
    if (!forecast.curved || beta == 0 || forecast.directions < 4) return 0;
    const ConstView root = fits_.present().root();
    const auto beyond_update = [&](Index i) {
      const double before = squared_norm(root.row(i));
      const double added = beta * square(forecast.mean[i] - forecast.middle[i]);
      return added > 1e-3 * before ? std::max(added + squared_norm(job.branch.root.row(i)) - before, 0.0) / before : 0;
    };
    return context_.rows.sum(beyond_update) / static_cast<double>(context_.rows.all());
  }

  Context context_;
  ProcessNoise process_noise_;
  SigmaPointFit fits_;
  BranchAnalysis analysis_;
  Tangent tangent_;
  BoundsCut cut_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_square_root_filter(const Context& context) {
  return std::make_unique<SquareRootFilter>(context);
}

}  // namespace sutgsf
