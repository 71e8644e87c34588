#include "sutgsf/filter/offline/member_analysis.hpp"

#include <numeric>

#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Turns members into a root of their covariance, and returns their mean. Where all agree, both are exact.
double to_root(Span values) {
  const double origin = values[0];
  const auto count = static_cast<double>(values.size());
  for (double& value : values) value -= origin;
  const double offset = std::accumulate(values.begin(), values.end(), 0.0) / count;
  const double factor = 1 / std::sqrt(count - 1);
  for (double& value : values) value = factor * (value - offset);
  return origin + offset;
}

/// Columns with weights are orthogonal to the roots of the weights, and members must be so to (1, ..., 1). A
/// reflection takes one to the other, and keeps every covariance.
void centre_columns(Span row, ConstSpan weights, Vector& normal) {
  const std::size_t size = row.size() / weights.size();
  normal.resize(row.size());
  for (std::size_t k = 0; k < row.size(); ++k)
    normal[k] =
        std::sqrt(weights[k / size] / static_cast<double>(size)) + 1 / std::sqrt(static_cast<double>(row.size()));
  add_scaled(row, -2 * dot(normal, row) / squared_norm(normal), normal);
}

}  // namespace

MemberAnalysis::MemberAnalysis(Members& members, Vector weights, const ObservationList& list,
                               const Coordinates& coordinates, const Settings& settings)
    : members_(members),
      weights_(std::move(weights)),
      list_(list),
      coordinates_(coordinates),
      settings_(settings),
      seen_(list.size(), members.count()),
      likelihoods_(weights_.size()),
      mean_(members.own_states()),
      std_(mean_),
      increment_(mean_) {}

void MemberAnalysis::take(Index member, ConstSpan state) {
  members_.set(member, state);
  for (Index j = 0; j < list_.size(); ++j) seen_(j, member) = list_.weights.apply(j, state);
}

void MemberAnalysis::compare_with_forecast(Estimate& estimate) {
  const Index size = size_of_component();
  Vector means(weights_.size());
  for (Index c = 0; c < std::ssize(weights_); ++c)
    likelihoods_[c] = {seen_.columns(c * size, size), std::vector<LocalLikelihood::Equation>(list_.size())};
  Diagnostics& diagnostics = estimate.diagnostics;
  for (Index j = 0; j < list_.size(); ++j) {
    const ObservationList::Entry& entry = list_.entries[j];
    for (Index c = 0; c < std::ssize(means); ++c) means[c] = to_root(seen_.row(j).subspan(c * size, size));
    const double mean = dot(weights_, means);
    double variance = 0;
    for (Index c = 0; c < std::ssize(means); ++c)
      variance += weights_[c] * (squared_norm(likelihoods_[c].seen.row(j)) + square(means[c] - mean));
    const ObservationStatus status = std::isnan(entry.value)                       ? ObservationStatus::missing
                                     : entry.is_too_far(mean, std::sqrt(variance)) ? ObservationStatus::rejected
                                                                                   : ObservationStatus::used;
    estimate.listed.push_back({mean, std::sqrt(variance), mean, status});
    if (status != ObservationStatus::used) continue;
    for (Index c = 0; c < std::ssize(means); ++c)
      likelihoods_[c].equations[j] = {j, 1 / entry.variance, entry.value - means[c],
                                      -(log_two_pi + std::log(entry.variance)) / 2};
    everywhere_.push_back({j, 1});
    const double departure = (entry.value - mean) / std::sqrt(variance + entry.variance);
    diagnostics.innovation_bias += departure;
    diagnostics.innovation_ratio += square(departure);
  }
  diagnostics.observed = static_cast<double>(everywhere_.size());
  diagnostics.innovation_bias /= diagnostics.observed;
  diagnostics.innovation_ratio /= diagnostics.observed;
}

// beta_c ~ b_c N(y; y_c, P_yy + R). Returns the logarithm of their sum.
double MemberAnalysis::weigh(Worker& worker, const Neighbourhoods::List& list) const {
  double total = -infinity;
  worker.weights.resize(weights_.size());
  for (std::size_t c = 0; c < weights_.size(); ++c) {
    worker.components[c].gather(likelihoods_[c], list, {});
    worker.components[c].solve(1);
    worker.weights[c] = std::log(weights_[c]) + worker.components[c].log_likelihood();
    total = log_add(total, worker.weights[c]);
  }
  for (double& weight : worker.weights) weight = std::exp(weight - total);
  return total;
}

// x_c = mean + A z,  A_c = A (I + G)^-1/2
void MemberAnalysis::update(Worker& worker, Range places) {
  const Index size = size_of_component();
  members_.get_rows(places, worker.departures);
  worker.updated.resize(places.count, members_.count());
  worker.means.resize(places.count, std::ssize(weights_));
  for (Index c = 0; c < std::ssize(weights_); ++c) {
    const View root = worker.departures.columns(c * size, size);
    const ConstSpan coefficients = worker.components[c].coefficients();
    for (Index i = 0; i < places.count; ++i) {
      const double forecast = to_root(root.row(i));
      worker.means(i, c) = forecast + dot(coefficients, root.row(i));
      increment_[places.first + i] -= weights_[c] * forecast;
    }
    worker.components[c].posterior_rows(root, worker.updated.columns(c * size, size));
  }
}

// A component's columns sum to zero, so its distance from the mean may be shared among them.
void MemberAnalysis::merge(Worker& worker, Range places) {
  const Index size = size_of_component();
  const double radius = (1 + settings_.inflation) * std::sqrt(static_cast<double>(members_.count() - 1));
  const double share = 1 / std::sqrt(static_cast<double>(size));
  for (Index i = 0; i < places.count; ++i) {
    const double mean = dot(worker.weights, worker.means.row(i));
    const Span row = worker.updated.row(i);
    for (Index c = 0; weights_.size() > 1 && c < std::ssize(weights_); ++c) {
      const double factor = std::sqrt(worker.weights[c]);
      for (double& value : row.subspan(c * size, size)) value = factor * (value + share * (worker.means(i, c) - mean));
    }
    if (weights_.size() > 1) centre_columns(row, worker.weights, worker.spare);
    mean_[places.first + i] = mean;
    increment_[places.first + i] += mean;
    std_[places.first + i] = std::sqrt(squared_norm(row));
    for (double& value : row) value = mean + radius * value;
  }
  const bool untouched = weights_.size() == 1 && worker.components[0].coverage() == 0 && settings_.inflation == 0;
  if (!untouched) members_.set_rows(places.first, worker.updated);
}

void MemberAnalysis::analyse_blocks(Range blocks, const Neighbourhoods* neighbourhoods, View sums) {
  Worker worker{std::vector<LocalDomain>(weights_.size())};
  double likelihood = neighbourhoods == nullptr && blocks.count > 0 ? weigh(worker, {0, everywhere_}) : 0;
  for (Index block = blocks.first; block < blocks.end(); ++block) {
    const Span sum = sums.row(block - members_.own_blocks().first);
    const Range domains = members_.domains_of({block, 1});
    for (Index domain = domains.first; domain < domains.end(); ++domain) {
      if (neighbourhoods != nullptr) likelihood = weigh(worker, neighbourhoods->around(domain, worker.search));
      const Range places = members_.places_of({domain, 1});
      update(worker, places);
      merge(worker, places);
      const auto count = static_cast<double>(places.count);
      sum[log_likelihood] += count * likelihood;
      sum[coverage] += count * worker.components[0].coverage();
      add_scaled(sum.subspan(sum_count), count, worker.weights);
    }
  }
}

void MemberAnalysis::analyse(Estimate& estimate, Vector& increment) {
  Matrix by_block(members_.own_blocks().count, sum_count + std::ssize(weights_));
  members_.team().on_all([&] {
    compare_with_forecast(estimate);
    const ObservationSet set = list_.to_set({0, list_.size()}, -infinity, coordinates_.dimensions);
    const auto neighbourhoods = settings_.localization ? std::make_unique<Neighbourhoods>(
                                                             coordinates_, settings_, members_.domains(), *set.network)
                                                       : nullptr;
    const OneBlasThread one_thread;
    in_threads(settings_.threads, members_.own_blocks(),
               [&](int /*thread*/, Range blocks) { analyse_blocks(blocks, neighbourhoods.get(), by_block); });
    if (!all_finite(mean_) || !all_finite(std_))
      throw RunError("the update is not finite: the members or the observations are far too large");
  });
  const Vector sums = members_.sum(by_block);
  members_.collect(mean_, 0, estimate.mean);
  members_.collect(std_, 0, estimate.std);
  members_.collect(increment_, 0, increment);
  if (!members_.team().is_leader()) return;

  const auto states = static_cast<double>(estimate.mean.size());
  estimate.weights.assign(sums.begin() + sum_count, sums.end());
  copy_scaled(estimate.weights, 1 / states, estimate.weights);
  for (Index j = 0; j < list_.size(); ++j) estimate.listed[j].posterior_mean = list_.weights.apply(j, estimate.mean);
  // Each observation is counted in many domains; scaled back to once, the sum stands for the whole.
  Diagnostics& diagnostics = estimate.diagnostics;
  diagnostics.log_likelihood = sums[coverage] > 0 ? sums[log_likelihood] * diagnostics.observed / sums[coverage] : 0;
  diagnostics.spread = std::sqrt(squared_norm(estimate.std) / states);
  diagnostics.effective_components = 1 / squared_norm(estimate.weights);
  diagnostics.rank = static_cast<double>(settings_.rank_rule.max_rank);
  diagnostics.passes = 1;
  diagnostics.inflation = settings_.inflation;
}

}  // namespace sutgsf
