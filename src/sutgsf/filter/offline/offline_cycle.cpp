#include "sutgsf/filter/offline/offline_cycle.hpp"

#include "sutgsf/filter/bands/band_messages.hpp"
#include "sutgsf/filter/bands/excerpt.hpp"
#include "sutgsf/filter/component/branch_analysis.hpp"
#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/offline/members.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {
namespace {

constexpr Interval no_time{};

}  // namespace

OfflineCycle::OfflineCycle(System& system, const Settings& settings, const ObservationList& list, Vector weights,
                           Index members, Peers& peers)
    : foundation_(system, settings, make_band_solver()), peers_(peers), progress_(list), weights_(std::move(weights)) {
  progress_.take(no_time, true);
  peers.share(0, progress_.position);
  // The members are all of one time, so the list has no times of its own.
  const auto to_set = [&](const ObservationList& entries, Range part) {
    return entries.to_set(part, -infinity, system.coordinates.dimensions);
  };
  const Tiling tiling(system, foundation_.settings, peers);
  const auto cut = [&](std::vector<Index> cuts) {
    band_.reset();
    band_ = std::make_unique<Band>(foundation_.whole, tiling.cut(std::move(cuts), peers));
    observations_ = scatter_list(peers, list, progress_.position.taken, to_set, band_.get());
  };
  cut(tiling.blocks().cut_evenly(peers.size()));
  if (std::optional<std::vector<Index>> cuts = band_->better_cuts(observations_.network)) cut(std::move(*cuts));
  own_observations_.network = band_->prepare(observations_.network);
  release_free_memory();
  members_.resize(weights_.size());
  for (Matrix& component : members_) component.resize(rows().count(), members / std::ssize(weights_));
}

void OfflineCycle::collect(const Step& step) {
  gather_by_observation(peers_, outcomes_, own_observations_, step, outcomes_,
                        [&](int /*peer*/) { return Range{0, outcomes_.size()}; });
}

void OfflineCycle::update_components(Report& report, Estimate& estimate) {
  const Context& context = band_->context();
  const Plan plan = context.settings.plan();
  const Step step{no_time, own_observations_};
  BranchAnalysis analysis(context);
  Linearization fit(context);
  LinearizationPoints prior;
  std::vector<Forecast> forecasts(members_.size());
  const auto fit_component = [&](Index c) {
    Task task{step, plan, c, weights_[c], forecasts[c].mean, forecasts[c].root};
    fit.fit(task, forecasts[c], {}, prior);
    return task;
  };

  // Forecast. The members give it, and the background check sees it before any values.
  outcomes_.resize(std::ssize(members_));
  forecast_mean_.assign(rows().count(), 0);
  for (Index c = 0; c < outcomes_.size(); ++c) {
    Forecast& forecast = forecasts[c];
    std::swap(forecast.root, members_[c]);
    members_to_root(context, forecast.root, forecast.mean, outcomes_.size() == 1 ? &forecast_std_ : nullptr);
    add_scaled(forecast_mean_, weights_[c], forecast.mean);
    Branch& branch = outcomes_[c].branches.add();
    branch.prior_weight = weights_[c];
    outcomes_[c].effort.passes = 1;
    analysis.predict(fit_component(c), fit, branch.prediction);
  }
  collect({.interval = no_time, .observations = observations_.unobserved(), .predicts = true});
  report.describe_prediction(observations_, list_branches(outcomes_, false, branches_), estimate);
  Vector screened;
  if (progress_.position.screens) {
    if (peers_.is_leader()) screened = progress_.screen(estimate, *observations_.network);
    scatter_row(peers_, observations_, observations_.time, screened, {}, true);
  }
  scatter_values(peers_, observations_, own_observations_);

  // Update. The branch takes over the forecast's storage, which the fit still refers to.
  BoundsCut cut(context.system.model, context.mechanisms.correlated_cut);
  for (Index c = 0; c < outcomes_.size(); ++c) {
    Branch& branch = outcomes_[c].branches[0];
    const Task task = fit_component(c);
    cut.set_start(task.centre, task.root);
    std::swap(branch.root, forecasts[c].root);
    analysis.analyse(task, fit, 0, branch);
    cut(branch);
    branch.require_finite();
    forecasts[c] = {};
  }
  collect({no_time, observations_});
}

Vector OfflineCycle::analyse(Estimate& estimate, Vector& increment) {
  const Context& context = band_->context();
  const Plan plan = context.settings.plan();
  const Step step{.interval = no_time, .observations = observations_, .predicts = true};
  Reducer reducer(context, make_root_merger(context, Stacking::by_tiles));
  Report report(context, reducer);
  update_components(report, estimate);

  Vector sums;
  const InnovationStatistics statistics = weigh(branches_, rows(), sums);
  Recovery(context.mechanisms).judge(observations_, outcomes_, statistics, false);
  reducer.merge(outcomes_, estimate);
  // One ensemble at its full rank needs no truncation, and each member then stays close to its forecast.
  const bool keeps_members =
      outcomes_.size() == 1 && plan.components == 1 && plan.max_rank == branches_[0]->root.cols();
  estimate.diagnostics.rank = static_cast<double>(plan.max_rank);
  estimate.diagnostics.inflation = context.settings.inflation;
  if (!keeps_members) reducer.truncate(step, plan, outcomes_, estimate.diagnostics);
  report.describe_analysis(step, plan, outcomes_, statistics, estimate);
  if (peers_.is_leader()) {
    progress_.collect(observations_, estimate);
    progress_.finish(estimate);
  }

  const ConstView root = keeps_members ? branches_[0]->root : reducer.mixture()[0].root;
  for (std::size_t c = 0; c < members_.size(); ++c) std::swap(members_[c], branches_[c]->root);
  Vector weights = draw_members(context, estimate.mean, root, members_);
  increment = std::move(forecast_mean_);
  for (Index i = 0; i < rows().count(); ++i) {
    increment[i] = estimate.mean[i] - increment[i];
    // The way to a root and back would change the last bits of members that no observation has reached.
    if (keeps_members && context.settings.inflation == 0 && increment[i] == 0 && estimate.std[i] == forecast_std_[i])
      std::ranges::fill(members_[0].row(i), not_a_number);
  }
  return weights;
}

}  // namespace sutgsf
