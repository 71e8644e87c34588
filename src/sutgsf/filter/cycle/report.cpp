#include "sutgsf/filter/cycle/report.hpp"

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"
#include "sutgsf/observation/network_part.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {

void Report::reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) {
  if (!merger_) return;
  const auto component = [&](Reservation& each, Component& one) { one.reserve(each, sizes.states, sizes.directions); };
  if (sizes.rank == 0 || !sizes.banded || sizes.workload.estimates_on_all)  // in the estimate
    room.add(static_cast<double>(sizes.components) * Matrix::bytes_for(context_.whole.states, sizes.directions + 1));
  if (!sizes.leader || context_.settings.keeps_modes()) return;
  merger_->reserve(room, sizes, shape.branches, shape.columns);
  room.each(components_, {0, sizes.components}, component);
}

void Report::describe_prediction(const ObservationSet& observations, Branches branches, Estimate& estimate) {
  if (branches.empty() || !rows().peers().is_leader()) return;
  const Network& network = *observations.network;
  double total = 0;
  prediction_.mean.assign(network.size, 0);
  prediction_.variance.assign(network.size, 0);
  for (Branch* branch : branches) {
    align(network.angles, branch->prediction.mean, branches[0]->prediction.mean);
    total += branch->prior_weight;
  }
  for (const Branch* branch : branches)
    add_scaled(prediction_.mean, branch->prior_weight / total, branch->prediction.mean);
  for (const Branch* branch : branches) {
    for (Index j = 0; j < network.size; ++j)
      prediction_.variance[j] +=
          branch->prior_weight / total *
          (branch->prediction.variance[j] + square(branch->prediction.mean[j] - prediction_.mean[j]));
  }
  if (network.list != nullptr) {
    estimate.listed.resize(network.size);
    for (Index j = 0; j < network.size; ++j)
      estimate.listed[j] = {prediction_.mean[j], std::sqrt(prediction_.variance[j])};
    return;
  }
  prediction_.add_errors(observations);
  prediction_.show(network, estimate);
}

void Report::describe_analysis(const Step& step, const Plan& plan, Outcomes& outcomes,
                               const InnovationStatistics& statistics, Estimate& estimate) {
  const bool unobserved = step.observations.empty();
  const auto observed = static_cast<double>(step.observations.all());
  Diagnostics& diagnostics = estimate.diagnostics;
  diagnostics.observed = observed;
  diagnostics.log_likelihood = unobserved ? 0 : statistics.log_likelihood;
  diagnostics.innovation_ratio = unobserved ? not_a_number : statistics.misfit / observed;
  diagnostics.innovation_bias = unobserved ? not_a_number : statistics.bias / observed;
  describe_weights(outcomes, estimate);
  if (rows().peers().is_leader()) describe_outliers(step.observations, estimate);
  if (step.predicts && step.observations.network->list != nullptr) describe_fit(*step.observations.network, estimate);
  if (merger_) describe_mixture(plan, outcomes, estimate);
}

void Report::describe_weights(const Outcomes& outcomes, Estimate& estimate) const {
  Diagnostics& diagnostics = estimate.diagnostics;
  estimate.weights.clear();
  double passes = 0;
  double alive = 0;
  for (const Outcome& outcome : outcomes) {
    estimate.weights.push_back(0);
    for (const Branch& branch : outcome.branches) estimate.weights.back() += branch.weight;
    passes += outcome.failed() ? 0 : static_cast<double>(outcome.effort.passes);
    (outcome.failed() ? diagnostics.dropped : alive) += 1;
  }
  if (context_.settings.keeps_modes()) {
    estimate.weights.clear();
    for (const Component& mode : reducer_.mixture()) estimate.weights.push_back(mode.weight);
  }
  diagnostics.passes = passes / alive;
  diagnostics.effective_components = 1 / squared_norm(estimate.weights);
}

void Report::describe_outliers(const ObservationSet& observations, Estimate& estimate) const {
  const Network& network = *observations.network;
  estimate.outlier_probability.assign(network.errors.independent ? network.size : 0, not_a_number);
  for (Index j = 0; network.errors.independent && j < observations.size(); ++j) {
    double probability = 0;
    for (const Branch* branch : reducer_.branches()) probability += branch->weight * branch->outlier_probability[j];
    estimate.outlier_probability[observations.present[j]] = std::min(probability, 1.0);
  }
}

// At the cycle's end, a posterior equivalent is the operator's value of the reported mean, as a user would check it.
// Within a window there is no such state, and it is the forecast's equivalent under the analysis's transform.
void Report::describe_fit(const Network& network, Estimate& estimate) {
  const bool leads = rows().peers().is_leader();
  estimate.listed.resize(leads ? network.size : 0);
  const Vector at_end =
      network.times.empty() ? apply_in_bands(*network.list, rows(), estimate.mean) : Vector(network.size);
  for (Index j = 0; leads && j < network.size; ++j) estimate.listed[j].posterior_mean = at_end[j];
  if (network.times.empty()) return;
  SparseOperator nearest;
  for (Index j = 0; leads && j < network.size; ++j)
    nearest.append(std::array{Weighted{heaviest(network.list->stencil(j)), 1}});
  for (const Branch* branch : reducer_.branches()) {
    const bool local = rows().any(!branch->local_weight.empty());
    const Vector weights = local ? apply_in_bands(nearest, rows(), branch->local_weight) : Vector();
    for (Index j = 0; leads && j < network.size; ++j)
      estimate.listed[j].posterior_mean += (local ? weights[j] : branch->weight) * branch->posterior_equivalents[j];
  }
}

void Report::describe_mixture(const Plan& plan, Outcomes& outcomes, Estimate& estimate) {
  const bool modes = context_.settings.keeps_modes();
  if (!modes) merger_->reduce_each(plan, outcomes, components_);
  const Pool<Component>& mixture = modes ? reducer_.mixture() : components_;
  estimate.mixture.resize(mixture.size());
  for (Index c = 0; c < mixture.size(); ++c) {
    MixtureComponent& reported = estimate.mixture[c];
    reported.weight = mixture[c].weight;
    rows().gather(as_const_column(mixture[c].mean), reported.mean);
    if (rows().peers().is_leader()) wrap(context_.whole.model.angles, reported.mean);
    rows().gather(mixture[c].root, reported.root);
  }
}

}  // namespace sutgsf
