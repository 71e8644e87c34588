#include "sutgsf/math/bounded_sample.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

struct WeightedSums {
  double weight = 0;
  double mean = 0;
  /// The weighted sum of the squared distances from the mean.
  double squares = 0;

  /// West's update, which does not cancel.
  void add(double value, double share) {
    if (share == 0) return;
    const double gap = value - mean;
    weight += share;
    mean += share / weight * gap;
    squares += share * gap * (value - mean);
  }
};

/// Equal values, as those of cells without rain, may have to part to keep the variance. Their places decide how.
void set_distinct_departures(ConstSpan values, const WeightedSums& all, Vector& departures) {
  const double tie_break = 1e-6 * std::sqrt(all.squares / all.weight) / static_cast<double>(values.size());
  departures.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    departures[k] = values[k] - all.mean + tie_break * static_cast<double>(k);
}

/// The weighted sums of the distances below the lower bound and above the upper one.
std::pair<double, double> excesses(ConstSpan values, ConstSpan weights, double lower, double upper) {
  std::pair<double, double> sums{0, 0};
  for (std::size_t k = 0; k < values.size(); ++k) {
    sums.first += weights[k] * std::max(lower - values[k], 0.0);
    sums.second += weights[k] * std::max(values[k] - upper, 0.0);
  }
  return sums;
}

}  // namespace

// An active-set method. The values that are still free are shifted and stretched to make up the mean and the variance.
// Then those beyond the bound that is exceeded the more are put on it, as in Bitran and Hax's method for the mean
// alone.
void BoundedSample::confine(Span values, ConstSpan weights, double lower, double upper) {
  fixed_.assign(values.size(), false);
  WeightedSums all;
  for (std::size_t k = 0; k < values.size(); ++k) all.add(values[k], weights[k]);
  set_distinct_departures(values, all, given_);
  while (true) {
    const auto [below, above] = excesses(values, weights, lower, upper);
    if (!(below + above > 0)) break;
    const double bound = below >= above ? lower : upper;
    WeightedSums free;
    double owed = 0;
    double squares = all.squares;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (std::clamp(values[k], lower, upper) == bound && values[k] != bound) {
        fixed_[k] = true;
        values[k] = bound;
      }
      if (!fixed_[k]) {
        free.add(given_[k], weights[k]);
        continue;
      }
      owed += weights[k] * (all.mean - values[k]);
      squares -= weights[k] * square(values[k] - all.mean);
    }
    if (free.weight == 0) break;
    const double offset = owed / free.weight;
    squares -= free.weight * square(offset);
    // Free values that differ by rounding alone cannot be stretched.
    const double stretch = free.squares > 1e-24 * all.squares ? std::sqrt(std::max(squares, 0.0) / free.squares) : 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (!fixed_[k]) values[k] = all.mean + offset + stretch * (given_[k] - free.mean);
    }
  }
  for (double& value : values) value = std::clamp(value, lower, upper);
}

}  // namespace sutgsf
