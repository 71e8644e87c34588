#include "sutgsf/io/lists/averages.hpp"

#include <map>
#include <numbers>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Entry = ObservationList::Entry;

/// The weighted mean of `quantity(entry)`, over the members for which it is not NaN; NaN if there are none. With a
/// `period` above zero, the values must lie within half a period of each other.
double weighted_mean(const ObservationList& all, std::span<const Index> members, auto quantity, double period = 0) {
  double least = not_a_number;
  for (const Index j : members) least = std::fmin(least, std::invoke(quantity, all.entries[j]));
  double precision = 0;
  double offset = 0;
  for (const Index j : members) {
    const double gap = std::invoke(quantity, all.entries[j]) - least;
    if (std::isnan(gap)) continue;
    precision += 1 / all.entries[j].variance;
    offset += ((period > 0 ? std::remainder(gap, period) : gap) - offset) / (all.entries[j].variance * precision);
  }
  return least + offset;
}

Position mean_on_sphere(const ObservationList& all, std::span<const Index> members) {
  constexpr double radians = std::numbers::pi / 180;
  Position mean{};
  for (std::size_t d = 0; d < mean.size(); ++d) {
    mean.at(d) = weighted_mean(all, members, [d](const Entry& entry) {
      const double latitude = radians * entry.position[0];
      const double longitude = radians * entry.position[1];
      const double ring = std::cos(latitude);
      return Position{ring * std::cos(longitude), ring * std::sin(longitude), std::sin(latitude)}.at(d);
    });
  }
  return {std::atan2(mean[2], std::hypot(mean[0], mean[1])) / radians, std::atan2(mean[1], mean[0]) / radians, 0};
}

}  // namespace

// Checkpoints have a checksum of the value, the time and the variance, so the order of these operations must stay.
void append_average(ObservationList& all, std::span<const Index> members) {
  const Entry first = all.entries[members[0]];
  Entry mean = first;
  double precision = 0;
  for (const Index j : members) precision += 1 / all.entries[j].variance;
  std::map<Index, double> weights;
  for (const Index j : members) {
    const Entry& entry = all.entries[j];
    const double share = 1 / entry.variance / precision;
    mean.value += share * (entry.value - first.value);
    mean.time += share * (entry.time - first.time);
    for (const auto& [state, weight] : all.weights.stencil(j)) weights[state] += share * weight;
  }
  mean.variance = 1 / precision;
  mean.level = weighted_mean(all, members, &Entry::level);
  Stencil stencil;
  for (const auto& [state, weight] : weights) stencil.push_back({state, weight});
  all.append(mean, stencil);
}

Position mean_position(const ObservationList& all, std::span<const Index> members, const Space& space) {
  if (space.spherical) return mean_on_sphere(all, members);
  Position mean{};
  for (std::size_t d = 0; d < mean.size(); ++d) {
    mean.at(d) = weighted_mean(
        all, members, [d](const Entry& entry) { return entry.position.at(d); },
        d < space.periods.size() ? space.periods[d] : 0);
  }
  return mean;
}

Index nearest_member(const ObservationList& all, std::span<const Index> members, Index average) {
  std::map<Index, double> weights;
  for (const auto& [state, weight] : all.weights.stencil(average)) weights[state] = weight;
  return std::ranges::max(members, {}, [&](Index j) {
    double overlap = 0;
    for (const auto& [state, weight] : all.weights.stencil(j)) overlap += weight * (2 * weights[state] - weight);
    return overlap;
  });
}

}  // namespace sutgsf
