#include "sutgsf/math/blas.hpp"

// NOLINTBEGIN(readability-identifier-naming): Fortran's names. The trailing sizes are its string lengths.
extern "C" {
void dgemm_(const char* a_form, const char* b_form, const int* rows, const int* cols, const int* depth,
            const double* factor, const double* a, const int* a_stride, const double* b, const int* b_stride,
            const double* kept, double* c, const int* c_stride, std::size_t, std::size_t);
void dsyrk_(const char* triangle, const char* form, const int* size, const int* depth, const double* factor,
            const double* a, const int* a_stride, const double* kept, double* c, const int* c_stride, std::size_t,
            std::size_t);
void dtrsm_(const char* side, const char* triangle, const char* form, const char* diagonal, const int* rows,
            const int* cols, const double* factor, const double* a, const int* a_stride, double* b, const int* b_stride,
            std::size_t, std::size_t, std::size_t, std::size_t);
void dpotrf_(const char* triangle, const int* size, double* matrix, const int* stride, int* info, std::size_t);
void dgeqrf_(const int* rows, const int* cols, double* matrix, const int* stride, double* scales, double* work,
             const int* work_size, int* info);
}
// NOLINTEND(readability-identifier-naming)

// To Fortran, a row-major block is its transpose.
namespace sutgsf {
namespace {

constexpr double one = 1;

struct Block {
  explicit Block(ConstView view)
      : rows(static_cast<int>(view.rows())),
        cols(static_cast<int>(view.cols())),
        stride(static_cast<int>(view.stride())) {}
  int rows, cols, stride;
};

}  // namespace

void blas_product(View out, double factor, ConstView left, bool transposed, ConstView right, double kept) {
  const OneBlasThread one_thread;
  const Block c(out);
  const Block a(left);
  const Block b(right);
  dgemm_("N", transposed ? "T" : "N", &c.cols, &c.rows, &b.rows, &factor, right.data(), &b.stride, left.data(),
         &a.stride, &kept, out.data(), &c.stride, 1, 1);
}

void blas_upper_gram(View out, ConstView columns, double kept) {
  const OneBlasThread one_thread;
  const Block c(out);
  const Block a(columns);
  dsyrk_("L", "N", &c.rows, &a.rows, &one, columns.data(), &a.stride, &kept, out.data(), &c.stride, 1, 1);
  if (const Index rest = c.cols - c.rows; rest > 0)
    blas_product(out.columns(c.rows, rest), 1, columns.columns(0, c.rows), true, columns.columns(c.rows, rest), kept);
}

bool blas_cholesky(View augmented) {
  const OneBlasThread one_thread;
  const Block a(augmented);
  const int rest = a.cols - a.rows;
  int info = 0;
  dpotrf_("L", &a.rows, augmented.data(), &a.stride, &info, 1);
  if (info == 0 && rest > 0)
    dtrsm_("R", "L", "T", "N", &rest, &a.rows, &one, augmented.data(), &a.stride, &augmented(0, a.rows), &a.stride, 1,
           1, 1, 1);
  return info == 0;
}

void blas_reflect_rows(View wide, Vector& scratch) {
  const OneBlasThread one_thread;
  const Block a(wide);
  const int work_size = 64 * a.rows;
  int info = 0;
  scratch.resize(a.rows + work_size);
  dgeqrf_(&a.cols, &a.rows, wide.data(), &a.stride, scratch.data(), &scratch[a.rows], &work_size, &info);
}

}  // namespace sutgsf
