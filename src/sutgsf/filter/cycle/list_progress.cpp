#include "sutgsf/filter/cycle/list_progress.hpp"

#include "sutgsf/model/angles.hpp"

namespace sutgsf {

void validate_list(const ObservationList& list, double from, double to, const System& system,
                   const Settings& settings) {
  if (settings.published())
    throw InputError("lists of observations are not in the paper: they need method = \"square-root\"");
  const Timing& timing = system.model.timing;
  if (list.size() > 0 && list.entries[0].time < to && timing.discrete && !timing.dt && from < to)
    throw InputError("a discrete model needs dt for observations within a window");
  if (!system.model.angles.empty())
    list.to_set({0, list.size()}, to, 0, system.model.angles);  // which throws where they do not go together
}

ListProgress::ListProgress(const ObservationList& list) : list_(list), values_end_(list.size()) {
  while (values_end_ > 0 && std::isnan(list.entries[values_end_ - 1].value)) --values_end_;
  look_ahead();
}

void ListProgress::look_ahead() {
  const Index next = position.taken.end();
  position.next_time = next < list_.size() ? list_.entries[next].time : infinity;
  position.values_follow = next < values_end_;
}

Vector ListProgress::times_before(double end, Index most) const {
  Vector times;
  for (const ObservationList::Entry& entry : list_.entries) {
    if (entry.time < end && (times.empty() || entry.time > times.back())) times.push_back(entry.time);
    if (std::ssize(times) > most) return {};
  }
  return times;
}

void ListProgress::take(const Interval& interval, bool last) {
  Range& taken = position.taken;
  position.screens = false;
  for (taken = {taken.end(), 0};
       taken.end() < list_.size() && (last || falls_in(list_.entries[taken.end()].time, interval)); ++taken.count)
    position.screens = position.screens || list_.entries[taken.end()].reject > 0;
  look_ahead();
}

Vector ListProgress::screen(const Estimate& predicted, const Network& network) const {
  Vector values;
  for (Index j = 0; j < position.taken.count; ++j) {
    const ObservationList::Entry& entry = list_.entries[position.taken.first + j];
    values.push_back(entry.value);
    if (predicted.listed.empty()) continue;  // every component has failed, and will say so
    const auto angle = std::ranges::lower_bound(network.angles, j, {}, &Angle::index);
    const double mean = predicted.listed[j].prior_mean;
    if (entry.is_too_far(
            angle != network.angles.end() && angle->index == j ? nearest_turn(mean, entry.value, angle->period) : mean,
            predicted.listed[j].prior_std))
      values.back() = not_a_number;
  }
  return values;
}

void ListProgress::collect(const ObservationSet& observations, const Estimate& estimate) {
  for (Index j = 0; j < position.taken.count; ++j) {
    results_.push_back(estimate.listed[j]);
    results_.back().status = std::isnan(list_.entries[position.taken.first + j].value) ? ObservationStatus::missing
                                                                                       : ObservationStatus::rejected;
  }
  for (const Index j : observations.present) results_[position.taken.first + j].status = ObservationStatus::used;
  outlier_probability_.insert(outlier_probability_.end(), estimate.outlier_probability.begin(),
                              estimate.outlier_probability.end());
  if (observations.empty()) return;
  const Diagnostics& own = estimate.diagnostics;
  sums_.observed += own.observed;
  sums_.log_likelihood += own.log_likelihood;
  sums_.innovation_ratio += own.observed * own.innovation_ratio;
  sums_.innovation_bias += own.observed * own.innovation_bias;
}

void ListProgress::finish(Estimate& estimate) {
  estimate.listed = std::move(results_);
  estimate.outlier_probability = std::move(outlier_probability_);
  Diagnostics& whole = estimate.diagnostics;
  whole.observed = sums_.observed;
  whole.log_likelihood = sums_.log_likelihood;
  whole.innovation_ratio = sums_.observed > 0 ? sums_.innovation_ratio / sums_.observed : not_a_number;
  whole.innovation_bias = sums_.observed > 0 ? sums_.innovation_bias / sums_.observed : not_a_number;
}

}  // namespace sutgsf
