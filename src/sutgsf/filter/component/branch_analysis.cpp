#include "sutgsf/filter/component/branch_analysis.hpp"

#include "sutgsf/filter/local/local_analysis.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {

BranchAnalysis::BranchAnalysis(const Context& context)
    : context_(context),
      analysis_(context.settings.localization ? make_local_analysis(context) : make_global_analysis(context)),
      predict_(context.system.model, context.rows),
      blended_fit_(context) {}

OutcomeShape BranchAnalysis::reserve(Reservation& room, const Sizes& sizes, Index width) {
  for (Index term = 0; term < sizes.error_branches; ++term) builder(term).reserve(room, sizes, width);
  if (context_.mechanisms.earlier_share > 0) {
    room(blended_.root, sizes.states, width + sizes.directions);
    room(blended_.images, sizes.observations, width + sizes.directions);
    posterior_.start.reserve(room, width + sizes.directions, 0, sizes.states);
    room.add(static_cast<double>(sizeof(double) * 2 * (sizes.states + sizes.observations)));
  }
  return analysis_->reserve(room, sizes, width);
}

DepartureBuilder& BranchAnalysis::builder(Index term) {
  while (std::ssize(builders_) <= term) builders_.emplace_back(context_, std::ssize(builders_));
  return builders_[term];
}

void BranchAnalysis::predict(const Task& task, const Linearization& fit, Prediction& prediction) {
  if (fit.readings().empty()) {
    predict_(*task.observations.network, task.observations.time, fit.mean(), fit.root(), prediction);
    return;
  }
  prediction.mean.assign(fit.readings().begin(), fit.readings().end());
  prediction.variance.assign(fit.extra_variance().begin(), fit.extra_variance().end());
  for (Index j = 0; j < fit.readings_root().rows(); ++j)
    prediction.variance[j] += squared_norm(fit.readings_root().row(j));
}

void BranchAnalysis::smooth(const Task& task, const Linearization& fit, Index term, double tempering,
                            LinearizationPoints& next) {
  analysis_->smooth(builder(term)(fit, task.observations, task.plan.representation_error + tempering),
                    fit.around().start.size(), fit.around().joint.size(), next);
}

void BranchAnalysis::analyse(const Task& task, const Linearization& fit, Index term, Branch& branch,
                             ConstSpan past_mean, ConstView past_root) {
  const Network& network = *task.observations.network;
  if (context_.rows.banded()) branch.root.borrow(context_.scratch);
  branch.statistics = {};
  branch.mean.assign(fit.mean().begin(), fit.mean().end());
  branch.past.mean.assign(past_mean.begin(), past_mean.end());
  branch.past.root.reset(past_root.rows(), fit.root().cols());
  copy(branch.past.root, past_root);
  branch.posterior_equivalents.assign(fit.readings().begin(), fit.readings().end());
  for (Vector* values : {&branch.variance_reduction, &branch.local_log_likelihood}) values->clear();
  branch.local_scores.resize(0, 0);
  if (task.observations.empty()) {
    if (branch.root.view().data() != fit.root().data() || fit.root().rows() == 0) branch.root.assign(fit.root());
    return;
  }

  targets_.assign(1, {branch.mean, fit.root(), &branch.root});
  if (context_.settings.smoother_lag || !past_mean.empty())
    targets_.push_back({branch.past.mean, branch.past.root, &branch.past.root, true});
  if (!branch.posterior_equivalents.empty()) {
    nearest_states_.resize(network.size);
    for (Index j = 0; j < network.size; ++j)
      nearest_states_[j] = network.block_of(j) >= 0 ? heaviest(network.list->stencil(j)) : -1;
    targets_.push_back({.mean = branch.posterior_equivalents, .root = fit.readings_root(), .states = nearest_states_});
  }
  const Departures departures = builder(term)(fit, task.observations, task.plan.representation_error);
  analysis_->update(departures, targets_, branch);
  if (context_.settings.learns_inflation()) measure_variance_reduction(fit, departures, branch);
}

void BranchAnalysis::measure_variance_reduction(const Linearization& fit, const Departures& departures,
                                                Branch& branch) const {
  const auto logarithm = [](double ratio) { return ratio > 1 ? std::log(std::min(ratio, 1e100)) : 0; };
  branch.variance_reduction.resize(branch.mean.size());
  for (Index i = 0; i < branch.root.rows(); ++i)
    branch.variance_reduction[i] = logarithm(squared_norm(fit.root().row(i)) / squared_norm(branch.root.row(i)));
  double most = 0;
  for (Index j = 0; j < departures.size(); ++j)
    most = std::max(most, squared_norm(departures.equivalents.row(j)) / departures.errors.variance(j));
  branch.statistics.largest_reduction = logarithm(1 + context_.rows.largest(most));
}

// P = (1 - w) S S' + w D E E' D, with the earlier correlations E E' and the forecast's deviations D.
void BranchAnalysis::blend_earlier_columns(const Task& task, const Linearization& fit, Index term, Branch& branch) {
  const double share = context_.mechanisms.earlier_share;
  const ConstView own = fit.root();
  const Index width = own.cols() + task.earlier.cols();
  blended_.directions = width;
  blended_.mean.assign(fit.mean().begin(), fit.mean().end());
  blended_.root.resize(own.rows(), width);
  for (Index i = 0; i < own.rows(); ++i) {
    const Span row = blended_.root.row(i);
    copy_scaled(row, std::sqrt(1 - share), own.row(i));
    copy_scaled(row.subspan(own.cols()), std::sqrt(share * squared_norm(own.row(i))), task.earlier.row(i));
  }
  prior_.start.reset(width);
  prior_.joint.reset(width);
  blended_fit_.fit(task, blended_, {}, prior_);
  smooth(task, blended_fit_, term, 0, posterior_);
  for (Index i = 0; i < own.rows(); ++i)
    branch.mean[i] = blended_.mean[i] + dot(blended_.root.row(i), posterior_.start.local_shift(i));
}

}  // namespace sutgsf
