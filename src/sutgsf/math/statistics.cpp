#include "sutgsf/math/statistics.hpp"

#include <boost/math/statistics/univariate_statistics.hpp>
#include <cmath>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Sample describe_sample(ConstSpan values) {
  Vector known;
  std::ranges::remove_copy_if(values, std::back_inserter(known), [](double value) { return std::isnan(value); });
  if (known.size() < 2) return {known.empty() ? not_a_number : known[0], not_a_number, not_a_number};
  const auto [mean, variance] = boost::math::statistics::mean_and_sample_variance(known);
  return {mean, std::sqrt(variance), std::sqrt(variance / static_cast<double>(known.size()))};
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
