#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "sutgsf/error.hpp"

namespace sutgsf {

struct Tunable {
  double start = 0;
  /// Searched by factors, as suits a variance. The start must then be above zero.
  bool logarithmic = false;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

struct Tuned {
  std::vector<double> values;
  double log_likelihood = 0;
  std::int64_t evaluations = 0;
  /// No step along any one value gains, short or long. False where the evaluations ran out first.
  bool converged = false;
  /// By value: whether the log-likelihood stayed level to one side of it, so that the data do not settle it.
  std::vector<bool> unsettled = {};
};

/// Maximizes a function that runs a Filter with the given values and returns its log_likelihood(). It needs no
/// derivative, and is deterministic, so all ranks of a team may run it together. An InputError or a RunError
/// rules those values out; at the start it is passed on.
SUTGSF_EXPORT Tuned tune(const std::function<double(std::span<const double>)>& log_likelihood,
                         const std::vector<Tunable>& tunables, std::int64_t max_evaluations = 2000);

}  // namespace sutgsf
