#pragma once

// The filter manages the threads itself, so Eigen must not start any.
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Core>
#include <Eigen/Eigenvalues>

#include "sutgsf/base/matrix.hpp"

// For source files only: Eigen in a header would slow every file that includes it.
namespace sutgsf {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline auto eigen(View view) {
  return Eigen::Map<RowMajor, 0, Eigen::OuterStride<>>(view.data(), view.rows(), view.cols(), view.stride());
}
inline auto eigen(ConstView view) {
  return Eigen::Map<const RowMajor, 0, Eigen::OuterStride<>>(view.data(), view.rows(), view.cols(), view.stride());
}
inline auto eigen(Matrix& matrix) { return eigen(matrix.view()); }
inline auto eigen(const Matrix& matrix) { return eigen(matrix.view()); }
inline auto eigen(Vector& values) { return Eigen::Map<Eigen::VectorXd>(values.data(), std::ssize(values)); }
inline auto eigen(ConstSpan values) { return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values)); }

}  // namespace sutgsf
