#pragma once

#include <memory>

#include "sutgsf/io/time/series.hpp"
#include "sutgsf/observation/network.hpp"

namespace sutgsf {

/// Makes a series independent of the order of the rows that share a time. The filter assimilates such rows one after
/// another, and that does not commute unless the problem is linear and Gaussian.
///
/// Where the errors of a row's values are independent, it does not matter which values share a row. The first row of a
/// time then has each column's most typical value, the second row the next, and so on, so that rows with different
/// columns become one. Other rows stay whole, and the most typical comes first. A value is the more typical, the nearer
/// it is to the median of its column at that time. A filter with heavy tails thus meets an outlier last.
///
/// A row that has its own row of `inputs` stays whole too, and the inputs are put in the same order. `logarithmic` says
/// that the errors are those of the values' logarithms. Throws InputError for an infinite value in a shared time.
std::unique_ptr<Series> arrange_shared_times(std::unique_ptr<Series> filed, const Network& network, bool logarithmic,
                                             Inputs& inputs);

}  // namespace sutgsf
