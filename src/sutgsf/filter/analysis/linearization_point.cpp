#include "sutgsf/filter/analysis/linearization_point.hpp"

#include "sutgsf/base/failure.hpp"
#include "sutgsf/math/cholesky.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void LinearizationPoint::reserve(Reservation& room, Index size, Index rows, Index local_states) {
  room(local_shifts_, local_states, size);
  room(shape_, size, size);
  room(inverse_, size, size);
  room(work_, size, 2 * size);
  room(scratch_, rows, size);
}

void LinearizationPoint::reset(Index size) {
  size_ = size;
  is_prior_ = true;
  shift_.assign(size, 0);
  local_shifts_.resize(0, 0);
  log_volume_ = 0;
}

View LinearizationPoint::set_local(Index states, Index size) {
  // A shape for each state would need a matrix root each. On Lorenz-96, anything from 0.4 to 0.7 does as well.
  constexpr double shrinking = 0.6;
  reset(size);
  is_prior_ = false;
  shape_.reset(size, size);
  inverse_.reset(size, size);
  for (Index j = 0; j < size; ++j) {
    shape_(j, j) = shrinking;
    inverse_(j, j) = 1 / shrinking;
  }
  local_shifts_.resize(states, size);
  return local_shifts_;
}

void LinearizationPoint::set(ConstSpan shift, ConstView root) {
  // An exact observation leaves no spread to take differences over.
  constexpr double least_variance = 1e-8;
  size_ = std::ssize(shift);
  is_prior_ = false;
  shift_.assign(shift.begin(), shift.end());

  // [U' U | I] -> [U | U'^-1], and shape = U'
  work_.resize(size_, 2 * size_);
  upper_outer(work_.columns(0, size_), root, scratch_);
  for (Index i = 0; i < size_; ++i) work_(i, i) += least_variance;
  set_identity(work_.columns(size_, size_));
  if (!cholesky(work_, 0)) throw ComponentFailure("the smoothed start state is not finite");
  shape_.resize(size_, size_);
  lower_factor(shape_, work_.columns(0, size_));
  inverse_.assign(work_.columns(size_, size_));
  log_volume_ = log_determinant(work_) / 2;
}

void LinearizationPoint::rotate(ConstView rotation) {
  if (is_prior_) return;
  const Index turned = rotation.rows();
  scratch_.assign(shape_.columns(0, turned));
  multiply(shape_.columns(0, turned), scratch_, rotation);
  scratch_.assign(inverse_.view().band(0, turned));
  multiply_transposed(inverse_.view().band(0, turned), rotation, scratch_);
}

void LinearizationPoint::retreat_to(const LinearizationPoint& other) {
  for (Index i = 0; i < std::ssize(shift_); ++i) shift_[i] = (shift_[i] + other.shift_[i]) / 2;
  copy_scaled(local_shifts_, 0.5, local_shifts_);
  add_scaled(local_shifts_, 0.5, other.local_shifts_);
}

double LinearizationPoint::distance_to(const LinearizationPoint& other, Rows& rows) const {
  if (is_prior_ || size_ == 0) return 0;
  const auto moved_at = [&](Index i) {
    const ConstSpan before = other.local_shift(i);
    const double squares = squared_norm(local_shift(i)) - 2 * dot(before, local_shift(i)) + squared_norm(before);
    return std::max(squares, 0.0) / static_cast<double>(rows.all());
  };
  double moved = local_shifts_.rows() > 0 ? rows.sum(moved_at) : 0;
  for (Index i = 0; i < size_; ++i) moved += square(dot(inverse_.row(i), shift_) - dot(inverse_.row(i), other.shift_));
  const auto size = static_cast<double>(size_);
  return std::sqrt(moved / size) + std::abs(log_volume_ - other.log_volume_) / size;
}

void LinearizationPoint::place(ConstView root, Span centre, Matrix& shaped) const {
  if (is_prior_) {
    shaped.assign(root);
    return;
  }
  add_product(centre, root, shift_);
  for (Index i = 0; i < local_shifts_.rows(); ++i) centre[i] += dot(root.row(i), local_shift(i));
  shaped.resize(root.rows(), size_);
  multiply_entrywise(shaped, root, shape_);
}

void LinearizationPoint::restate(View slope, Span mean) {
  if (is_prior_) return;
  scratch_.assign(slope);
  multiply_entrywise(slope, scratch_, inverse_);
  for (Index i = 0; i < slope.rows(); ++i) mean[i] -= dot(slope.row(i), shift_);
}

}  // namespace sutgsf
