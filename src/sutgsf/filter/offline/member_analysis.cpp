#include "sutgsf/filter/offline/member_analysis.hpp"

#include <numeric>

#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/network_part.hpp"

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

ObservationStatus status_of(const ObservationList::Entry& entry, double mean, double variance) {
  if (std::isnan(entry.value)) return ObservationStatus::missing;
  return entry.is_too_far(mean, std::sqrt(variance)) ? ObservationStatus::rejected : ObservationStatus::used;
}

}  // namespace

MemberAnalysis::MemberAnalysis(Members& members, Vector weights, const ObservationList& list, const Settings& settings)
    : members_(members),
      weights_(std::move(weights)),
      list_(list),
      settings_(settings),
      seen_(members.network().size, members.count()),
      likelihoods_(weights_.size()),
      mean_(members.rows().count()),
      std_(mean_),
      increment_(mean_) {}

void MemberAnalysis::compare_with_forecast(Vector& means, Vector& variances) {
  const Network& network = members_.network();
  const Index size = size_of_component();
  network.observer->observe(members_.values(), {}, seen_);
  Vector parts(weights_.size());
  for (Index c = 0; c < std::ssize(weights_); ++c)
    likelihoods_[c] = {seen_.columns(c * size, size), std::vector<LocalLikelihood::Equation>(network.size)};
  for (Index j = 0; j < network.size; ++j) {
    const ObservationList::Entry& entry = list_.entries[network.part->places[j]];
    for (Index c = 0; c < std::ssize(parts); ++c) parts[c] = to_root(seen_.row(j).subspan(c * size, size));
    const double mean = means.emplace_back(dot(weights_, parts));
    double& variance = variances.emplace_back(0);
    for (Index c = 0; c < std::ssize(parts); ++c)
      variance += weights_[c] * (squared_norm(likelihoods_[c].seen.row(j)) + square(parts[c] - mean));
    if (status_of(entry, mean, variance) != ObservationStatus::used) continue;
    for (Index c = 0; c < std::ssize(parts); ++c)
      likelihoods_[c].equations[j] = {j, 1 / entry.variance, entry.value - parts[c],
                                      -(log_two_pi + std::log(entry.variance)) / 2};
  }
}

void MemberAnalysis::describe_forecast(const Vector& means, const Vector& variances, Estimate& estimate) {
  Peers& peers = members_.rows().peers();
  Packet& parts = peers.gather(false, [&](Packet& packet) {
    for (const Vector* values : {&means, &variances}) write_counted(packet, members_.network(), *values);
  });
  if (!peers.is_leader()) return;
  Vector mean(list_.size());
  Vector variance(list_.size());
  for (int rank = 0; rank < peers.size(); ++rank) {
    for (Vector* values : {&mean, &variance}) read_counted(parts, *values);
  }
  Diagnostics& diagnostics = estimate.diagnostics;
  for (Index j = 0; j < list_.size(); ++j) {
    const ObservationList::Entry& entry = list_.entries[j];
    estimate.listed.push_back({mean[j], std::sqrt(variance[j]), mean[j], status_of(entry, mean[j], variance[j])});
    if (estimate.listed.back().status != ObservationStatus::used) continue;
    const double departure = (entry.value - mean[j]) / std::sqrt(variance[j] + entry.variance);
    ++diagnostics.observed;
    diagnostics.innovation_bias += departure;
    diagnostics.innovation_ratio += square(departure);
  }
  diagnostics.innovation_bias /= diagnostics.observed;
  diagnostics.innovation_ratio /= diagnostics.observed;
}

void MemberAnalysis::sum_observations() {
  const Network& network = members_.network();
  std::vector<std::vector<Neighbourhoods::Neighbour>> by_block(members_.rows().own_blocks().count);
  for (Index j = 0; j < network.size; ++j) {
    if (network.block_of(j) >= 0) by_block[network.block_of(j)].push_back({j, 1});
  }
  LocalDomain domain;
  for (const LocalLikelihood& likelihood : likelihoods_) {
    Index block = 0;
    members_.rows().sum(sums_.emplace_back(size_of_component(), LocalDomain::sum_columns(size_of_component())),
                        [&](Range /*rows*/, View part) {
                          domain.gather(likelihood, {0, by_block[block++]}, {});
                          domain.write_sums(part);
                        });
  }
}

// beta_c ~ b_c N(y; y_c, P_yy + R). Returns the logarithm of their sum.
double MemberAnalysis::weigh(Worker& worker) const {
  double total = -infinity;
  worker.weights.resize(weights_.size());
  for (std::size_t c = 0; c < weights_.size(); ++c) {
    worker.components[c].solve(1);
    worker.weights[c] = std::log(weights_[c]) + worker.components[c].fit().log_likelihood;
    total = log_add(total, worker.weights[c]);
  }
  for (double& weight : worker.weights) weight = std::exp(weight - total);
  return total;
}

// x_c = mean + A z,  A_c = A (I + G)^-1/2
void MemberAnalysis::update(Worker& worker, Range places) {
  const Index size = size_of_component();
  worker.departures.assign(members_.values().band(places.first, places.count));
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
  const bool untouched = weights_.size() == 1 && worker.components[0].fit().coverage == 0 && settings_.inflation == 0;
  if (!untouched) copy(members_.values().band(places.first, places.count), worker.updated);
}

void MemberAnalysis::analyse_rows(Worker& worker, Range rows, double likelihood, Span sum) {
  update(worker, rows);
  merge(worker, rows);
  const auto count = static_cast<double>(rows.count);
  sum[log_likelihood] += count * likelihood;
  sum[coverage] += count * worker.components[0].fit().coverage;
  add_scaled(sum.subspan(sum_count), count, worker.weights);
}

void MemberAnalysis::analyse_blocks(Range blocks, View sums) {
  const Neighbourhoods* neighbourhoods = members_.neighbourhoods();
  const Domains& domains = members_.domains();
  Worker worker{std::vector<LocalDomain>(weights_.size())};
  for (std::size_t c = 0; c < sums_.size(); ++c) worker.components[c].take_sums(likelihoods_[c], sums_[c]);
  const double global_likelihood = sums_.empty() ? 0 : weigh(worker);
  // Now, and not at the first large block, which would be another on other ranks.
  for (std::size_t c = 0; c < sums_.size(); ++c) worker.components[c].make_transform();
  for (Index block = blocks.first, d = 0; block < blocks.end(); ++block) {
    const Span sum = sums.row(block - members_.rows().own_blocks().first);
    const Range rows = members_.rows().rows_of(block);
    if (neighbourhoods == nullptr) {
      analyse_rows(worker, rows, global_likelihood, sum);
      continue;
    }
    while (domains.start(d) < rows.first) ++d;
    for (; domains.start(d) < rows.end(); ++d) {
      const Neighbourhoods::List list = neighbourhoods->around(d, worker.search);
      for (std::size_t c = 0; c < weights_.size(); ++c) worker.components[c].gather(likelihoods_[c], list, {});
      analyse_rows(worker, {domains.start(d), domains.start(d + 1) - domains.start(d)}, weigh(worker), sum);
    }
  }
}

void MemberAnalysis::analyse(Estimate& estimate, Vector& increment) {
  Rows& rows = members_.rows();
  Vector means;
  Vector variances;
  compare_with_forecast(means, variances);
  describe_forecast(means, variances, estimate);
  if (members_.neighbourhoods() == nullptr) sum_observations();
  Matrix by_block(rows.own_blocks().count, sum_count + std::ssize(weights_));
  {
    const OneBlasThread one_thread;
    in_threads(settings_.threads, rows.own_blocks(),
               [&](int /*thread*/, Range blocks) { analyse_blocks(blocks, by_block); });
  }
  if (!all_finite(mean_) || !all_finite(std_))
    throw RunError("the update is not finite: the members or the observations are far too large");
  Vector sums(by_block.cols());
  rows.sum(sums, by_block);
  const double squares = rows.sum([&](Index row) { return square(std_[row]); });
  const Vector fitted = apply_in_bands(list_.weights, rows, mean_);
  estimate.mean = std::move(mean_);
  estimate.std = std::move(std_);
  increment = std::move(increment_);
  if (!rows.peers().is_leader()) return;

  const auto states = static_cast<double>(rows.all());
  estimate.weights.assign(sums.begin() + sum_count, sums.end());
  copy_scaled(estimate.weights, 1 / states, estimate.weights);
  for (Index j = 0; j < list_.size(); ++j) estimate.listed[j].posterior_mean = fitted[j];
  // Each observation is counted in many domains; scaled back to once, the sum stands for the whole.
  Diagnostics& diagnostics = estimate.diagnostics;
  diagnostics.log_likelihood = sums[coverage] > 0 ? sums[log_likelihood] * diagnostics.observed / sums[coverage] : 0;
  diagnostics.spread = std::sqrt(squares / states);
  diagnostics.effective_components = 1 / squared_norm(estimate.weights);
  diagnostics.rank = static_cast<double>(settings_.rank_rule.max_rank);
  diagnostics.passes = 1;
  diagnostics.inflation = settings_.inflation;
}

}  // namespace sutgsf
