#include "sutgsf/math/lapack.hpp"

#include <cmath>
#include <limits>

#include "sutgsf/error.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

// NOLINTBEGIN(readability-identifier-naming): Fortran's names. The trailing sizes are its string lengths.
extern "C" {
void dsyevd_(const char* job, const char* triangle, const int* size, double* matrix, const int* stride, double* values,
             double* work, const int* work_size, int* integer_work, const int* integer_work_size, int* info,
             std::size_t, std::size_t);
void dgesdd_(const char* job, const int* rows, const int* cols, double* matrix, const int* stride, double* values,
             double* left, const int* left_stride, double* right, const int* right_stride, double* work,
             const int* work_size, int* integer_work, int* info, std::size_t);
void dgetrf_(const int* rows, const int* cols, double* matrix, const int* stride, int* pivots, int* info);
void dgetrs_(const char* transpose, const int* size, const int* count, const double* factors, const int* stride,
             const int* pivots, double* sides, const int* side_stride, int* info, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace sutgsf {
namespace {

int narrow(Index value) { return static_cast<int>(value); }

}  // namespace

bool LapackEigensolver::operator()(View symmetric, Span values) {
  assert(symmetric.has_shape(std::ssize(values), std::ssize(values)));
  const OneBlasThread one_thread;
  const Index rows = symmetric.rows();
  const Index needed = work_length(rows);
  if (needed > std::numeric_limits<int>::max()) return false;
  work_.resize(needed);
  integer_work_.resize(3 + 5 * rows);
  const int size = narrow(rows);
  const int stride = narrow(symmetric.stride());
  const int work_size = narrow(needed);
  const int integer_work_size = narrow(std::ssize(integer_work_));
  int info = 0;
  dsyevd_("V", "L", &size, symmetric.data(), &stride, values.data(), work_.data(), &work_size, integer_work_.data(),
          &integer_work_size, &info, 1, 1);
  return info == 0;
}

// With T = U S V', the symmetric root is T V U'. Fortran sees T', so its left vectors are the rows of V'.
void PolarFactor::make_symmetric(View root) {
  assert(root.rows() == root.cols());
  if (!all_finite(root)) return;
  const OneBlasThread one_thread;
  const Index rows = root.rows();
  copy_.assign(root);
  left_.resize(rows, rows);
  right_.resize(rows, rows);
  values_.resize(rows);
  work_.resize(work_length(rows));
  integer_work_.resize(8 * rows);
  const int size = narrow(rows);
  const int stride = narrow(copy_.view().stride());
  const int work_size = narrow(std::ssize(work_));
  int info = 0;
  dgesdd_("A", &size, &size, copy_.view().data(), &stride, values_.data(), right_.view().data(), &stride,
          left_.view().data(), &stride, work_.data(), &work_size, integer_work_.data(), &info, 1);
  if (info != 0) throw RunError("LAPACK's dgesdd found no singular vectors for the symmetric root");
  multiply(copy_, left_, right_);
  transpose(left_, copy_);
  copy_.assign(root);
  multiply(root, copy_, left_);
}

void PolarFactor::reserve(Reservation& room, Index size) {
  for (Matrix* square : {&copy_, &left_, &right_}) room(*square, size, size);
  room.lists(work_length(size), work_);
}

bool SymmetricSolver::factor(ConstView symmetric) {
  assert(symmetric.rows() == symmetric.cols());
  const OneBlasThread one_thread;
  factors_.assign(symmetric);
  pivots_.resize(symmetric.rows());
  const int size = narrow(symmetric.rows());
  const int stride = narrow(factors_.view().stride());
  int info = 0;
  dgetrf_(&size, &size, factors_.view().data(), &stride, pivots_.data(), &info);
  return info == 0;
}

void SymmetricSolver::solve_rows(View rows) const {
  assert(rows.cols() == factors_.rows());
  const OneBlasThread one_thread;
  const int size = narrow(factors_.rows());
  const int stride = narrow(factors_.view().stride());
  const int count = narrow(rows.rows());
  const int side_stride = narrow(rows.stride());
  int info = 0;
  dgetrs_("N", &size, &count, factors_.view().data(), &stride, pivots_.data(), rows.data(), &side_stride, &info, 1);
}

double SymmetricSolver::log_abs_determinant() const {
  double sum = 0;
  for (Index i = 0; i < factors_.rows(); ++i) sum += std::log(std::abs(factors_(i, i)));
  return sum;
}

}  // namespace sutgsf
