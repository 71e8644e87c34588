#include "sutgsf/math/krylov.hpp"

#include <numeric>
#include <utility>

#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Makes each row from `first` on orthonormal to all rows above it. A row that depends linearly on those becomes zero.
void orthonormalize(View rows, Index first) {
  for (Index k = first; k < rows.rows(); ++k) {
    const Span row = rows.row(k);
    const double before = squared_norm(row);
    for (int sweep = 0; sweep < 2; ++sweep) {
      for (Index above = 0; above < k; ++above) add_scaled(row, -dot(row, rows.row(above)), rows.row(above));
    }
    const double left = squared_norm(row);
    copy_scaled(row, left > 1e-26 * before ? 1 / std::sqrt(left) : 0, row);
  }
}

}  // namespace

void BlockKrylov::reserve(Reservation& room, Index trials, Index size) {
  for (Matrix* rows : {&basis_, &products_, &factor_}) room(*rows, most_steps * trials, size);
  room(scratch_, size, most_steps * trials);
  room(leading_, trials, size);
  pairs_.reserve(room, most_steps * trials);
}

void BlockKrylov::start(ConstView trials) {
  block_ = trials.rows();
  steps_ = 0;
  captured_ = 0;
  for (Matrix* rows : {&basis_, &products_}) rows->resize(most_steps * block_, trials.cols());
  extend(trials);
}

void BlockKrylov::extend(ConstView directions) {
  copy(basis_.view().band(steps_ * block_, block_), directions);
  orthonormalize(basis_.view().band(0, (steps_ + 1) * block_), steps_ * block_);
}

bool BlockKrylov::step(ConstView products, Index wanted) {
  // Each step gains far less than the one before, so stopping at this gain misses only a few thousandths of the sum.
  constexpr double settled_gain = 0.02;
  copy(products_.view().band(steps_++ * block_, block_), products);
  const Index count = steps_ * block_;
  const ConstView all = products_.view().band(0, count);
  // K' G K = U L U',  factor = L^-1/2 U' K' G
  small_.resize(count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = i; j < count; ++j) small_(i, j) = dot(basis_.row(j), all.row(i));
  }
  pairs_.compute(small_);
  factor_.resize(count, all.cols());
  multiply_transposed(factor_, pairs_.vectors(), all);
  for (Index k = 0; k < count; ++k) {
    const double value = pairs_.values()[k];
    copy_scaled(factor_.row(k), value > 1e-14 * pairs_.values()[0] ? 1 / std::sqrt(value) : 0, factor_.row(k));
  }
  upper_outer(small_, factor_, scratch_);
  pairs_.compute(small_);
  const double before =
      std::exchange(captured_, std::accumulate(pairs_.values().begin(), pairs_.values().begin() + wanted, 0.0));
  if (steps_ == most_steps || captured_ - before <= settled_gain * captured_) return true;
  extend(products);
  return false;
}

void BlockKrylov::show(bool done, Vector& values, Matrix& vectors) {
  vectors.resize(basis_.cols(), block_);
  if (!done) {
    transpose(vectors, basis_.view().band(steps_ * block_, block_));
    return;
  }
  values.assign(pairs_.values().begin(), pairs_.values().begin() + block_);
  leading_.resize(block_, basis_.cols());
  multiply_transposed(leading_, pairs_.vectors().columns(0, block_), factor_);
  orthonormalize(leading_, 0);
  transpose(vectors, leading_);
}

}  // namespace sutgsf
