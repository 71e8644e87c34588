#include "sutgsf/math/statistics.hpp"

#include <cmath>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Sample describe_sample(ConstSpan values) {
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    const double offset = value - mean;
    mean += offset / ++count;
    squares += offset * (value - mean);
  }
  const double deviation = count > 1 ? std::sqrt(squares / (count - 1)) : not_a_number;
  return {count > 0 ? mean : not_a_number, deviation, deviation / std::sqrt(count)};
}

// Coordinate descent on the normal equations. It needs no independent columns, and no scaling of them.
Vector fit_nonnegative(const std::vector<Vector>& rows, ConstSpan b) {
  constexpr int rounds = 100'000;
  const Index count = std::ssize(rows.at(0));
  Matrix gram(count, count);
  Vector right(count);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    add_scaled(right, b[r], rows[r]);
    for (Index j = 0; j < count; ++j) add_scaled(gram.row(j), rows[r][j], rows[r]);
  }
  Vector x(count);
  for (int round = 0; round < rounds; ++round) {
    for (Index j = 0; j < count; ++j) {
      if (gram(j, j) > 0) x[j] = std::max(x[j] + (right[j] - dot(gram.row(j), x)) / gram(j, j), 0.0);
    }
  }
  return x;
}

}  // namespace sutgsf
