#include "sutgsf/filter/component/departure_builder.hpp"

#include "sutgsf/model/angles.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {

void DepartureBuilder::reserve(Reservation& room, const Sizes& sizes, Index width) {
  room.lists(sizes.observations, present_, states_, innovation_);
  errors_.reserve(room, sizes.observations, sizes.correlated_errors);
  if (sizes.correlated_errors) room(decorrelated_, sizes.observations, width);
}

Departures DepartureBuilder::operator()(const Linearization& fit, const ObservationSet& observations,
                                        double added_share) {
  if (observations.network != network_ || observations.present != present_ || scaled_ ||
      !observations.error_scales.empty())
    select(observations);
  errors_.clear_added();
  innovation_.resize(observations.size());
  for (Index j = 0; j < observations.size(); ++j)
    innovation_[j] = observations.values[j] - fit.predicted()[j] - (errors_.is_mixture() ? 0 : errors_.mean(j));
  if (!periods_.empty()) choose_turns(fit.equivalents());
  if (errors_.has_exact()) measure_magnitudes(fit, observations);
  ConstView equivalents = fit.equivalents();
  if (errors_.correlated()) {
    decorrelated_.assign(equivalents);
    errors_.decorrelate(decorrelated_, innovation_);
    equivalents = decorrelated_;
  }
  const ConstSpan extra_variance = fit.extra_variance();
  if (!extra_variance.empty()) add_shared_variance(extra_variance);
  for (Index j = 0; added_share > 0 && j < observations.size(); ++j)
    errors_.add_variance(j, added_share * squared_norm(equivalents.row(j)));
  return {.equivalents = equivalents,
          .innovation = innovation_,
          .errors = errors_,
          .magnitude = errors_.has_exact() ? ConstSpan(magnitude_) : ConstSpan(),
          .states = states_,
          .approximate = fit.curved(),
          .sites = network_,
          .places = present_,
          .count = observations.all(),
          .bands = network_->part && !network_->part->everywhere ? &rows_ : nullptr,
          .shifts = fit.around().start.local_shifts()};
}

// Readings of one state share the noise that this variance stands for, and must not average it away. So each gets it
// times their number, which is exact for readings at one time, and cautious for others.
void DepartureBuilder::add_shared_variance(ConstSpan extra_variance) {
  const SparseOperator& list = *network_->list;
  readings_by_state_.assign(rows_.count(), 0);
  for (const Index place : present_) {
    if (network_->block_of(place) >= 0 && extra_variance[place] > 0)
      ++readings_by_state_[heaviest(list.stencil(place))];
  }
  list.bring(as_const_column(readings_by_state_));
  for (Index j = 0; j < std::ssize(present_); ++j)
    errors_.add_variance(j, extra_variance[present_[j]] * std::max(list.apply(present_[j], readings_by_state_), 1.0));
}

void DepartureBuilder::select(const ObservationSet& observations) {
  network_ = observations.network;
  present_ = observations.present;
  scaled_ = !observations.error_scales.empty();
  errors_.select(network_->errors, term_, present_, observations.error_scales);
  periods_.assign(network_->angles.empty() ? 0 : network_->size, 0);
  for (const Angle& angle : network_->angles) periods_[angle.index] = angle.period;
  const Lazy<Index>& selection = network_->observer->selection();
  states_.resize(selection.empty() || errors_.correlated() ? 0 : present_.size());
  for (std::size_t j = 0; j < states_.size(); ++j) states_[j] = selection[present_[j]];
}

// Each reading takes the turn that is nearest to the forecast. But under a wide forecast, two sensors that agree may
// then lie a whole turn apart. So a far reading follows the nearer one that says the most about it.
void DepartureBuilder::choose_turns(ConstView equivalents) {
  constexpr Index most_compared = 2000;
  const auto period = [&](Index j) { return periods_[present_[j]]; };
  const auto mean = [&](Index j) { return errors_.is_mixture() ? errors_.mean(j) : 0; };
  const auto turns_off = [&](Index j) { return std::abs(innovation_[j] - mean(j)) / period(j); };
  angles_.clear();
  for (Index j = 0; j < equivalents.rows(); ++j) {
    if (period(j) == 0) continue;
    innovation_[j] = nearest_turn(innovation_[j], mean(j), period(j));
    if (std::isfinite(innovation_[j])) angles_.push_back(j);
  }
  std::ranges::sort(angles_, {}, [&](Index j) { return std::pair(turns_off(j), innovation_[j]); });
  for (Index place = 1; place < std::ssize(angles_); ++place) {
    const Index j = angles_[place];
    if (turns_off(j) <= 0.25) continue;
    std::pair<double, double> explained_and_expected{0, 0};
    for (const Index i : std::span(angles_).first(place).last(std::min(place, most_compared))) {
      const double covariance = dot(equivalents.row(i), equivalents.row(j));
      const double slope = covariance / (squared_norm(equivalents.row(i)) + errors_.variance(i, errors_.usual_term()));
      if (slope * covariance > explained_and_expected.first)
        explained_and_expected = {slope * covariance, slope * (innovation_[i] - mean(i))};
    }
    innovation_[j] = nearest_turn(innovation_[j], mean(j) + explained_and_expected.second, period(j));
  }
}

// A constraint such as x1 - x2 = 0 cancels to rounding, and so hides the size of its terms. At states that are moved at
// random, it does not.
void DepartureBuilder::measure_magnitudes(const Linearization& fit, const ObservationSet& observations) {
  const Random random(0, Stream::tie_break);
  probes_.resize(fit.root().rows(), 4);
  for (Index i = 0; i < probes_.rows(); ++i) {
    const double size = 0.01 * std::abs(fit.mean()[i]) + std::sqrt(squared_norm(fit.root().row(i)));
    Random own = random.after(rows_.state_of(i) * probes_.cols());
    for (double& entry : probes_.row(i)) entry = fit.mean()[i] + size * (own.uniform() - 0.5);
  }
  observe_(probes_, observations, probed_);
  magnitude_.resize(observations.size());
  for (Index j = 0; j < observations.size(); ++j) {
    magnitude_[j] = std::abs(observations.values[j]) + std::abs(fit.predicted()[j]) +
                    std::sqrt(squared_norm(fit.equivalents().row(j))) + std::sqrt(squared_norm(probed_.row(j)));
  }
}

}  // namespace sutgsf
