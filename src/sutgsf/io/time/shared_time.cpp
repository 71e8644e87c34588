#include "sutgsf/io/time/shared_time.hpp"

#include <fmt/format.h>

#include <numbers>
#include <numeric>
#include <tuple>

#include "sutgsf/error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Replaces angles by their differences from their circular mean, so that the seam lies far from most of them.
void centre_angles(Vector& angles, double period) {
  const double to_radians = 2 * std::numbers::pi / period;
  double sines = 0;
  double cosines = 0;
  for (const double angle : angles) {
    sines += std::sin(to_radians * angle);
    cosines += std::cos(to_radians * angle);
  }
  const double mean = std::atan2(sines, cosines) / to_radians;
  for (double& angle : angles) angle = std::remainder(angle - mean, period);
}

/// Compares two rows of equal length entry by entry. A missing entry counts as the largest.
std::partial_ordering compare_rows(const Lazy<double>& one, const Lazy<double>& other) {
  for (Index j = 0; j < one.size(); ++j) {
    const std::partial_ordering order = std::fmin(one[j], infinity) <=> std::fmin(other[j], infinity);
    if (std::is_neq(order)) return order;
  }
  return std::partial_ordering::equivalent;
}

}  // namespace

Typicality::Typicality(const Network& network, bool logarithmic)
    : variances_(network.errors.terms[network.errors.heaviest()].variance), logarithmic_(logarithmic) {
  for (const Angle& angle : network.angles) periods_[angle.index] = angle.period;
}

void Typicality::sort(Index column, std::vector<ColumnValue>& readings) const {
  if (readings.size() < 2) return;
  std::ranges::sort(readings, {}, &ColumnValue::value);  // so that sums round alike in any order of the rows
  Vector values(readings.size());
  std::ranges::transform(readings, values.begin(), [&](const ColumnValue& reading) {
    return logarithmic_ ? std::log(reading.value) : reading.value;
  });
  if (const auto period = periods_.find(column); period != periods_.end()) centre_angles(values, period->second);
  Vector rising = values;
  std::ranges::sort(rising);
  // Of an even number of values, both of the middle ones count as the median.
  const double lower = rising[(rising.size() - 1) / 2];
  const double upper = rising[rising.size() / 2];
  for (std::size_t k = 0; k < readings.size(); ++k)
    readings[k].distance = std::max({0.0, lower - values[k], values[k] - upper});
  std::ranges::sort(readings, {},
                    [](const ColumnValue& one) { return std::tie(one.distance, one.error_size, one.value); });
}

double Typicality::misfit(Index column, const ColumnValue& reading) const {
  const double squared = square(reading.distance / reading.error_size);
  return squared > 0 ? squared / variances_[column] : 0;
}

SharedTime::SharedTime(Series& series, Range rows, const Typicality& typicality)
    : series_(series), rows_(rows), typicality_(typicality), values_(rows.count), errors_(rows.count) {
  for (Index k = 0; k < rows.count; ++k) series.open(rows.first + k, values_[k], errors_[k]);
}

const std::vector<ColumnValue>& SharedTime::sorted_column(Index column) {
  constexpr Index at_once = 4096;
  if (held_columns_.contains(column)) return held_[column - held_columns_.first];
  const Range columns = Range{column - column % at_once, at_once}.within({0, series_.names.size()});
  held_columns_ = {};
  held_.resize(columns.count);
  for (Index j = columns.first; j < columns.end(); ++j) {
    std::vector<ColumnValue>& readings = held_[j - columns.first];
    readings.clear();
    for (Index k = 0; k < rows_.count; ++k) {
      const double value = values_[k][j];
      if (std::isinf(value)) throw InputError(fmt::format("{}: a value is infinite", series_.place(rows_.first + k)));
      if (!std::isnan(value)) readings.push_back({value, has_error_sizes() ? errors_[k][j] : 1, k});
    }
    typicality_.sort(j, readings);
  }
  held_columns_ = columns;
  return held_[column - columns.first];
}

Index SharedTime::most_in_a_column() {
  Index most = 0;
  for (Index j = 0; j < series_.names.size(); ++j) most = std::max(most, std::ssize(sorted_column(j)));
  return most;
}

ColumnValue SharedTime::reading(Index column, Index rank) {
  const std::vector<ColumnValue>& readings = sorted_column(column);
  return rank < std::ssize(readings) ? readings[rank] : ColumnValue{not_a_number};
}

std::vector<Index> SharedTime::order_of_rows(const std::vector<Vector>& inputs) {
  Vector misfits(rows_.count);
  Vector counts(rows_.count);
  for (Index j = 0; j < series_.names.size(); ++j) {
    for (const ColumnValue& reading : sorted_column(j)) {
      misfits[reading.row] += typicality_.misfit(j, reading);
      ++counts[reading.row];
    }
  }
  for (Index k = 0; k < rows_.count; ++k) misfits[k] = counts[k] > 0 ? misfits[k] / counts[k] : infinity;
  std::vector<Index> order(rows_.count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](Index one, Index other) {
    std::partial_ordering relation = misfits[one] <=> misfits[other];
    if (std::is_eq(relation)) relation = compare_rows(values_[one], values_[other]);
    if (std::is_eq(relation)) relation = compare_rows(errors_[one], errors_[other]);
    return std::is_eq(relation) ? inputs[one] < inputs[other] : std::is_lt(relation);
  });
  return order;
}

}  // namespace sutgsf
