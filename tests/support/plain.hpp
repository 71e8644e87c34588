#pragma once

#include <gmock/gmock.h>

#include <initializer_list>

#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/random.hpp"

// Matrix algebra as the textbook has it, sharing no code with the kernels that it checks.
namespace sutgsf::test {

using Rows = std::vector<Vector>;

Matrix matrix(const Rows& rows);
Matrix column(ConstSpan values);
Matrix identity(Index size, double diagonal = 1);
Matrix normals(Index rows, Index cols, Random& random);
Rows rows_of(ConstView view);
Vector entries(ConstView view);

Matrix operator*(const Matrix& left, const Matrix& right);
Matrix operator*(double factor, const Matrix& right);
Matrix operator+(const Matrix& left, const Matrix& right);
Matrix operator-(const Matrix& left, const Matrix& right);
Matrix transposed(const Matrix& in);
/// in in'
Matrix outer(const Matrix& in);
/// By Gauss-Jordan elimination in long double.
Matrix inverse(const Matrix& in, double* log_determinant = nullptr);
Vector standard_deviations(const Matrix& covariance);

/// The largest difference, relative to the largest expected magnitude, is within the tolerance.
testing::AssertionResult close(ConstView got, ConstView expected, double tolerance);
testing::AssertionResult close(ConstSpan got, ConstSpan expected, double tolerance);

Random seeded(std::int64_t seed);
Index between(Index low, Index high, Random& random);

/// The Kalman filter on covariances.
struct Kalman {
  Matrix mean;
  Matrix covariance;
  double log_likelihood = 0;

  void forecast(const Matrix& transition, const Matrix& noise);
  /// NaN marks a missing value.
  void update(const Matrix& observer, const Matrix& noise, ConstSpan values);
};

}  // namespace sutgsf::test
