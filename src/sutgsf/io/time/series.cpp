#include "sutgsf/io/time/series.hpp"

#include <numeric>

namespace sutgsf {

void Series::sort_by_time() {
  if (std::ranges::is_sorted(times)) return;
  order_.resize(times.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](Index row) { return times[row]; });
  std::ranges::sort(times);
}

}  // namespace sutgsf
