#include "sutgsf/io/time/series.hpp"

#include <fmt/format.h>

#include <numeric>

namespace sutgsf {

std::string Series::describe(const TimeAxis& axis) const {
  Index pooled = 0;
  for (Index row = 1; row < rows(); ++row) pooled += times[row] == times[row - 1] ? 1 : 0;
  return fmt::format("time from {}, {} to {}; {} row{} used, {} pooled with an earlier one, {} skipped{}", time_source,
                     axis.text(times.front()), axis.text(times.back()), rows(), rows() == 1 ? "" : "s", pooled, skipped,
                     axis.stamps.empty() ? "" : fmt::format("; {} moved onto the model's grid", axis.stamps.size()));
}

void Series::sort_by_time() {
  if (std::ranges::is_sorted(times)) return;
  order_.resize(times.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](Index row) { return times[row]; });
  std::ranges::sort(times);
}

}  // namespace sutgsf
