#include "sutgsf/observation/observation_set.hpp"

#include <fmt/format.h>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void ObservationSet::read_row(double at, ConstSpan row, ConstSpan row_error_scales, bool lists) {
  if (!row.empty() && std::ssize(row) != network->size) {
    throw InputError(
        fmt::format("time {} has {} values, but the problem has {} observations", at, row.size(), network->size));
  }
  if (!row_error_scales.empty() && row_error_scales.size() != row.size()) {
    throw InputError(fmt::format("time {} has {} error sizes for {} values", at, row_error_scales.size(), row.size()));
  }
  time = at;
  elsewhere = 0;
  error_scales.clear();
  present.clear();
  values.clear();
  for (Index j = 0; j < std::ssize(row); ++j) {
    if (std::isinf(row[j])) throw InputError(fmt::format("observation {} at time {} is infinite", j + 1, at));
    if (std::isnan(row[j])) continue;
    if (!row_error_scales.empty() && !(row_error_scales[j] > 0 && row_error_scales[j] < infinity)) {
      throw InputError(fmt::format("observation {} at time {} has the error size {}, which must be above 0", j + 1, at,
                                   row_error_scales[j]));
    }
    if (!lists) {
      ++elsewhere;
      continue;
    }
    present.push_back(j);
    values.push_back(row[j]);
    if (!row_error_scales.empty()) error_scales.push_back(row_error_scales[j]);
  }
}

}  // namespace sutgsf
