#include "support/plain.hpp"

#include <cmath>
#include <numbers>

namespace sutgsf::test {
namespace {

Matrix from_entries(Index rows, Index cols, auto entry) {
  Matrix result(rows, cols);
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < cols; ++j) result(i, j) = entry(i, j);
  }
  return result;
}

}  // namespace

Matrix matrix(const Rows& rows) {
  return from_entries(std::ssize(rows), std::ssize(rows[0]), [&](Index i, Index j) { return rows[i][j]; });
}

Matrix column(ConstSpan values) { return Matrix(as_const_column(values)); }

Matrix identity(Index size, double diagonal) {
  return from_entries(size, size, [&](Index i, Index j) { return i == j ? diagonal : 0; });
}

Matrix normals(Index rows, Index cols, Random& random) {
  return from_entries(rows, cols, [&](Index, Index) { return random.normal(); });
}

Rows rows_of(ConstView view) {
  Rows rows;
  for (Index i = 0; i < view.rows(); ++i) rows.emplace_back(view.row(i).begin(), view.row(i).end());
  return rows;
}

Vector entries(ConstView view) {
  Vector all;
  for (Index i = 0; i < view.rows(); ++i) all.insert(all.end(), view.row(i).begin(), view.row(i).end());
  return all;
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  return from_entries(left.rows(), right.cols(), [&](Index i, Index j) {
    long double sum = 0;
    for (Index k = 0; k < left.cols(); ++k) sum += static_cast<long double>(left(i, k)) * right(k, j);
    return static_cast<double>(sum);
  });
}

Matrix operator*(double factor, const Matrix& right) {
  return from_entries(right.rows(), right.cols(), [&](Index i, Index j) { return factor * right(i, j); });
}

Matrix operator+(const Matrix& left, const Matrix& right) {
  return from_entries(left.rows(), left.cols(), [&](Index i, Index j) { return left(i, j) + right(i, j); });
}

Matrix operator-(const Matrix& left, const Matrix& right) { return left + -1 * right; }

Matrix transposed(const Matrix& in) {
  return from_entries(in.cols(), in.rows(), [&](Index i, Index j) { return in(j, i); });
}

Matrix outer(const Matrix& in) { return in * transposed(in); }

Matrix inverse(const Matrix& in, double* log_determinant) {
  const Index size = in.rows();
  std::vector rows(size, std::vector<long double>(2 * size));
  for (Index i = 0; i < size; ++i) {
    std::ranges::copy(in.row(i), rows[i].begin());
    rows[i][size + i] = 1;
  }
  long double log_sum = 0;
  for (Index k = 0; k < size; ++k) {
    std::swap(rows[k],
              *std::ranges::max_element(rows.begin() + k, rows.end(), {}, [&](auto& row) { return std::abs(row[k]); }));
    const long double pivot = rows[k][k];
    log_sum += std::log(std::abs(pivot));
    for (long double& entry : rows[k]) entry /= pivot;
    for (Index i = 0; i < size; ++i) {
      const long double factor = i == k ? 0 : rows[i][k];
      for (Index j = 0; j < 2 * size; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  if (log_determinant != nullptr) *log_determinant = static_cast<double>(log_sum);
  return from_entries(size, size, [&](Index i, Index j) { return static_cast<double>(rows[i][size + j]); });
}

Vector standard_deviations(const Matrix& covariance) {
  Vector deviations(covariance.rows());
  for (Index i = 0; i < covariance.rows(); ++i) deviations[i] = std::sqrt(std::max(covariance(i, i), 0.0));
  return deviations;
}

testing::AssertionResult close(ConstView got, ConstView expected, double tolerance) {
  if (got.rows() != expected.rows() || got.cols() != expected.cols()) {
    return testing::AssertionFailure() << got.rows() << " by " << got.cols() << ", expected " << expected.rows()
                                       << " by " << expected.cols();
  }
  double largest = 0;
  for (const double value : entries(expected)) largest = std::max(largest, std::abs(value));
  for (Index i = 0; i < got.rows(); ++i) {
    for (Index j = 0; j < got.cols(); ++j) {
      if (std::abs(got(i, j) - expected(i, j)) <= tolerance * largest) continue;
      return testing::AssertionFailure() << "(" << i << ", " << j << ") is " << got(i, j) << ", expected "
                                         << expected(i, j);
    }
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult close(ConstSpan got, ConstSpan expected, double tolerance) {
  return close(as_const_column(got), as_const_column(expected), tolerance);
}

Random seeded(std::int64_t seed) { return {seed, Stream::truth}; }

Index between(Index low, Index high, Random& random) {
  return low + static_cast<Index>(random.bits() % (high - low + 1));
}

void Kalman::forecast(const Matrix& transition, const Matrix& noise) {
  mean = transition * mean;
  covariance = transition * covariance * transposed(transition) + noise;
}

void Kalman::update(const Matrix& observer, const Matrix& noise, ConstSpan values) {
  std::vector<Index> present;
  for (Index j = 0; j < std::ssize(values); ++j) {
    if (!std::isnan(values[j])) present.push_back(j);
  }
  const Index count = std::ssize(present);
  if (count == 0) return;
  const Matrix pick =
      from_entries(count, std::ssize(values), [&](Index i, Index j) { return present[i] == j ? 1 : 0; });
  const Matrix seen = pick * observer;
  const Matrix innovation = from_entries(count, 1, [&](Index i, Index) { return values[present[i]]; }) - seen * mean;
  double log_determinant = 0;
  const Matrix precision =
      inverse(seen * covariance * transposed(seen) + pick * noise * transposed(pick), &log_determinant);
  const Matrix gain = covariance * transposed(seen) * precision;
  mean = mean + gain * innovation;
  covariance = covariance - gain * seen * covariance;
  const double misfit = (transposed(innovation) * precision * innovation)(0, 0);
  log_likelihood -= (misfit + log_determinant + static_cast<double>(count) * std::log(2 * std::numbers::pi)) / 2;
}

}  // namespace sutgsf::test
