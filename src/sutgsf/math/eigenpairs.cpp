#include "sutgsf/math/eigenpairs.hpp"

#include "sutgsf/error.hpp"
#include "sutgsf/math/eigen_view.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

// Up to this size Eigen is faster than LAPACK, and works on the stack.
constexpr int small_size = 64;

bool solve_small(View symmetric, Vector& values) {
  using Small = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, small_size, small_size>;
  const Eigen::SelfAdjointEigenSolver<Small> solver(eigen(symmetric));
  eigen(values) = solver.eigenvalues();
  eigen(symmetric) = solver.eigenvectors().transpose();
  return solver.info() == Eigen::Success;
}

}  // namespace

void Eigenpairs::compute(ConstView symmetric) {
  assert(symmetric.rows() == symmetric.cols());
  const Index size = symmetric.rows();
  rising_.assign(symmetric);
  mirror_upper(rising_);
  values_.resize(size);
  vectors_.resize(size, size);
  if (size == 0) return;
  if (!all_finite(rising_) || !(size <= small_size ? solve_small(rising_, values_) : lapack_(rising_, values_))) {
    throw RunError("the covariance has no eigenvalues: it has grown beyond the range of a double");
  }
  std::ranges::reverse(values_);
  arrange_eigenvectors(rising_, vectors_);
}

void Eigenpairs::reserve(Reservation& room, Index size) {
  room(rising_, size, size);
  room(vectors_, size, size);
  if (size > small_size) lapack_.reserve(room, size);
}

void arrange_eigenvectors(ConstView rising, View vectors) {
  assert(vectors.rows() == rising.cols() && vectors.cols() <= rising.rows());
  for (Index j = 0; j < vectors.cols(); ++j) {
    const ConstSpan vector = rising.row(rising.rows() - 1 - j);
    const double sign = *std::ranges::max_element(vector, {}, [](double x) { return std::abs(x); }) < 0 ? -1 : 1;
    for (Index i = 0; i < vectors.rows(); ++i) vectors(i, j) = sign * vector[i];
  }
}

void scale_eigenvectors(ConstView vectors, ConstSpan values, View root) {
  assert(root.rows() == vectors.rows() && root.cols() <= std::min(vectors.cols(), std::ssize(values)));
  for (Index j = 0; j < root.cols(); ++j) {
    const double length = std::sqrt(std::max(values[j], 0.0));
    for (Index i = 0; i < root.rows(); ++i) root(i, j) = length * vectors(i, j);
  }
}

}  // namespace sutgsf
