#include "sutgsf/math/products.hpp"

#include <array>
#include <cstdint>

#include "sutgsf/math/blas.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

// A tile of 4 rows by 3 packs fills the 16 registers of AVX2. A depth of 256 keeps its operands in the L1 cache, and
// 384 columns keep the right operand in the L2 cache.
constexpr int tile_rows = 4;
constexpr Index depth_block = 256;
constexpr Index column_block = 384;

enum class Mode : std::uint8_t { assign, add, subtract };

/// The left operand, or its transpose: entry (i, k) is data[i * row_step + k * depth_step].
struct Left {
  const double* data;
  Index row_step;
  Index depth_step;
};

struct Product {
  View out;
  Left left;
  ConstView right;
  Mode mode;
};

template <int Rows, int Packs, int Width>
[[gnu::always_inline]] inline void tile(const Product& product, Index row, Index col) {
  std::array<std::array<Pack<Width>, Packs>, Rows> sums{};
  const Index row_step = product.left.row_step;
  const double* left = product.left.data + row * row_step;
  const double* right = product.right.data() + col;
  for (Index k = product.right.rows(); k > 0; --k) {
#pragma GCC unroll 4
    for (Index i = 0; i < Rows; ++i) {
#pragma GCC unroll 6
      for (Index j = 0; j < Packs; ++j) sums[i][j] += left[i * row_step] * load<Width>(right + j * Width);
    }
    left += product.left.depth_step;
    right += product.right.stride();
  }
  const View out = product.out;
  const Mode mode = product.mode;
#pragma GCC unroll 4
  for (Index i = 0; i < Rows; ++i) {
#pragma GCC unroll 6
    for (Index j = 0; j < Packs; ++j) {
      double* target = &out(row + i, col + j * Width);
      const Pack<Width> sum = sums[i][j];
      store(target, mode == Mode::assign ? sum : load<Width>(target) + (mode == Mode::add ? sum : -sum));
    }
  }
}

template <int Rows, int Width>
void narrow_tiles(const Product& product, Index row, Index col, Index end) {
  if (col + Width <= end) {
    tile<Rows, 1, Width>(product, row, col);
    col += Width;
  }
  if constexpr (Width > 1) narrow_tiles<Rows, Width / 2>(product, row, col, end);
}

template <int Rows>
void strip(const Product& product, Index row, Index col, Index end) {
  constexpr Index width = pack_width;
  // Four remaining packs are split as two and two, since a tile one pack wide stalls on the latency of its additions.
  for (; col + 3 * width <= end && (end - col) / width != 4; col += 3 * width) {
    tile<Rows, 3, pack_width>(product, row, col);
  }
  for (; col + 2 * width <= end; col += 2 * width) tile<Rows, 2, pack_width>(product, row, col);
  if (col < end) narrow_tiles<Rows, pack_width>(product, row, col, end);
}

void compute_in_tiles(const Product& whole, bool upper_only) {
  const Index rows = whole.out.rows();
  const Index depth = whole.right.rows();
  for (Index k = 0; k == 0 || k < depth; k += depth_block) {
    const Product part{whole.out,
                       {whole.left.data + k * whole.left.depth_step, whole.left.row_step, whole.left.depth_step},
                       whole.right.band(k, std::min(depth_block, depth - k)),
                       k > 0 && whole.mode == Mode::assign ? Mode::add : whole.mode};
    for (Index col = 0; col < whole.out.cols(); col += column_block) {
      const Index end = std::min(col + column_block, whole.out.cols());
      Index row = 0;
      const auto start = [&] { return upper_only ? std::max(col, row) : col; };
      for (; row + tile_rows <= rows; row += tile_rows) strip<tile_rows>(part, row, start(), end);
      if (rows - row == 3) strip<3>(part, row, start(), end);
      if (rows - row == 2) strip<2>(part, row, start(), end);
      if (rows - row == 1) strip<1>(part, row, start(), end);
    }
  }
}

// Measured: from these sizes on, OpenBLAS gains more by packing its operands than that costs.
constexpr Index least_side_for_blas = 192;
constexpr Index least_depth_for_blas = 128;

void compute(const Product& product, bool upper_only) {
  const auto& [out, left, right, mode] = product;
  if (right.rows() < least_depth_for_blas || std::min(out.rows(), out.cols()) < least_side_for_blas) {
    compute_in_tiles(product, upper_only);
  } else if (const double kept = mode == Mode::assign ? 0 : 1; upper_only) {
    blas_upper_gram(out, right, kept);
  } else {
    const bool transposed = left.depth_step != 1;
    const ConstView matrix = transposed ? ConstView(left.data, right.rows(), out.rows(), left.depth_step)
                                        : ConstView(left.data, out.rows(), right.rows(), left.row_step);
    blas_product(out, mode == Mode::subtract ? -1 : 1, matrix, transposed, right, kept);
  }
}

Left plain(ConstView matrix) { return {matrix.data(), matrix.stride(), 1}; }
Left transposed(ConstView matrix) { return {matrix.data(), 1, matrix.stride()}; }

[[gnu::always_inline]] inline void transpose_four_by_four(View out, ConstView in, Index row, Index col) {
#if defined(__AVX__) && (defined(__clang__) || __GNUC__ >= 12)
  const Pack<4> first = load<4>(&in(row, col));
  const Pack<4> second = load<4>(&in(row + 1, col));
  const Pack<4> third = load<4>(&in(row + 2, col));
  const Pack<4> fourth = load<4>(&in(row + 3, col));
  const Pack<4> even_top = __builtin_shufflevector(first, second, 0, 4, 2, 6);
  const Pack<4> odd_top = __builtin_shufflevector(first, second, 1, 5, 3, 7);
  const Pack<4> even_bottom = __builtin_shufflevector(third, fourth, 0, 4, 2, 6);
  const Pack<4> odd_bottom = __builtin_shufflevector(third, fourth, 1, 5, 3, 7);
  store(&out(col, row), __builtin_shufflevector(even_top, even_bottom, 0, 1, 4, 5));
  store(&out(col + 1, row), __builtin_shufflevector(odd_top, odd_bottom, 0, 1, 4, 5));
  store(&out(col + 2, row), __builtin_shufflevector(even_top, even_bottom, 2, 3, 6, 7));
  store(&out(col + 3, row), __builtin_shufflevector(odd_top, odd_bottom, 2, 3, 6, 7));
#else
  for (Index i = row; i < row + 4; ++i) {
    for (Index j = col; j < col + 4; ++j) out(j, i) = in(i, j);
  }
#endif
}

}  // namespace

void multiply(View out, ConstView left, ConstView right) {
  assert(left.cols() == right.rows() && out.has_shape(left.rows(), right.cols()));
  compute({out, plain(left), right, Mode::assign}, false);
}

void multiply_entrywise(View out, ConstView left, ConstView right) {
  assert(left.cols() == right.rows() && out.has_shape(left.rows(), right.cols()));
  compute_in_tiles({out, plain(left), right, Mode::assign}, false);
}

void multiply_transposed(View out, ConstView left, ConstView right) {
  assert(left.rows() == right.rows() && out.has_shape(left.cols(), right.cols()));
  compute({out, transposed(left), right, Mode::assign}, false);
}

void add_transposed_product(View out, ConstView left, ConstView right) {
  assert(left.rows() == right.rows() && out.has_shape(left.cols(), right.cols()));
  compute({out, transposed(left), right, Mode::add}, false);
}

void subtract_transposed_product(View out, ConstView left, ConstView right) {
  assert(left.rows() == right.rows() && out.has_shape(left.cols(), right.cols()));
  compute({out, transposed(left), right, Mode::subtract}, false);
}

void upper_gram(View out, ConstView columns) {
  assert(out.cols() == columns.cols() && out.rows() <= out.cols());
  compute({out, transposed(columns), columns, Mode::assign}, true);
}

void add_upper_gram(View out, ConstView columns) {
  assert(out.cols() == columns.cols() && out.rows() <= out.cols());
  compute({out, transposed(columns), columns, Mode::add}, true);
}

void upper_outer(View out, ConstView rows, Matrix& scratch) {
  scratch.resize(rows.cols(), rows.rows());
  transpose(scratch, rows);
  upper_gram(out, scratch);
}

void mirror_upper(View square) {
  assert(square.rows() == square.cols());
  const Index size = square.rows();
  const Index tiled = size / 4 * 4;
  for (Index i = 0; i < tiled; i += 4) {
    for (Index j = i + 4; j < tiled; j += 4) transpose_four_by_four(square, square, i, j);
  }
  for (Index i = 0; i < size; ++i) {
    for (Index j = i < tiled ? i / 4 * 4 : 0; j < i; ++j) square(i, j) = square(j, i);
  }
}

void transpose(View out, ConstView in) {
  assert(out.has_shape(in.cols(), in.rows()));
  const Index tiled_rows = in.rows() / 4 * 4;
  const Index tiled_cols = in.cols() / 4 * 4;
  for (Index i = 0; i < tiled_rows; i += 4) {
    for (Index j = 0; j < tiled_cols; j += 4) transpose_four_by_four(out, in, i, j);
  }
  for (Index i = 0; i < in.rows(); ++i) {
    for (Index j = i < tiled_rows ? tiled_cols : 0; j < in.cols(); ++j) out(j, i) = in(i, j);
  }
}

void multiply_row(Span out, ConstSpan row, ConstView matrix) {
  assert(std::ssize(row) == matrix.rows() && std::ssize(out) == matrix.cols());
  const Index cols = matrix.cols();
  const Product product{{out.data(), 1, cols, cols}, {row.data(), 0, 1}, matrix, Mode::assign};
  // With a single row, only a wide tile has enough independent sums to hide the latency of the additions.
  Index col = 0;
  for (; col + Index{6} * pack_width <= cols; col += Index{6} * pack_width) tile<1, 6, pack_width>(product, 0, col);
  if (col < cols) strip<1>(product, 0, col, cols);
}

void add_product(Span out, ConstView matrix, ConstSpan vector) {
  assert(std::ssize(out) == matrix.rows() && std::ssize(vector) == matrix.cols());
  for (Index i = 0; i < matrix.rows(); ++i) out[i] += dot(matrix.row(i), vector);
}

}  // namespace sutgsf
