#include "sutgsf/math/principal_axes.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void PrincipalAxes::compute(ConstView covariance, Index count, double floor) {
  constexpr double rounding = 1e-13;
  const Index size = covariance.rows();
  assert(covariance.cols() == size && count <= size);
  units_.resize(size);
  for (Index i = 0; i < size; ++i) units_[i] = std::sqrt(std::max(covariance(i, i), 0.0));
  const auto per_unit = [&](Index i) { return units_[i] > 0 ? 1 / units_[i] : 0; };
  scaled_.resize(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = i; j < size; ++j) scaled_(i, j) = covariance(i, j) * per_unit(i) * per_unit(j);
  }
  pairs_.compute(scaled_);
  root_.resize(size, count);
  inverse_.resize(count, size);
  for (Index j = 0; j < count; ++j) {
    const double variance = std::max(pairs_.values()[j], floor);
    for (Index i = 0; i < size; ++i) {
      root_(i, j) = units_[i] * pairs_.vectors()(i, j) * std::sqrt(variance);
      inverse_(j, i) = variance > rounding ? per_unit(i) * pairs_.vectors()(i, j) / std::sqrt(variance) : 0;
    }
  }
}

}  // namespace sutgsf
