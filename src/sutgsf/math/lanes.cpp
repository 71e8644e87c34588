#include "sutgsf/math/lanes.hpp"

#include "sutgsf/math/inverse_root.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

// A tile of three by four sums, with their operands, fills the 16 registers of AVX2.
constexpr int lane_tile_rows = 3;
constexpr int lane_tile_cols = 4;

/// Calls finish(i, j, sum over k of left(k, i) right(k, j)) for a tile of i and j.
template <int Rows, int Cols>
[[gnu::always_inline]] inline void lane_tile(const Lanes& left, const Lanes& right, Index depth, Index row, Index col,
                                             const auto& finish) {
  std::array<std::array<Pack<>, Cols>, Rows> sums{};
  const double* a = left.at(0, row);
  const double* b = right.at(0, col);
  const Index left_stride = left.stride();
  const Index right_stride = right.stride();
  for (Index k = 0; k < depth; ++k, a += left_stride, b += right_stride) {
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) {
#pragma GCC unroll 3
      for (Index i = 0; i < Rows; ++i) sums[i][j] += load(a + i * pack_width) * load(b + j * pack_width);
    }
  }
#pragma GCC unroll 3
  for (Index i = 0; i < Rows; ++i) {
#pragma GCC unroll 8
    for (Index j = 0; j < Cols; ++j) finish(row + i, col + j, sums[i][j]);
  }
}

template <int Rows, int Cols = (Rows == 1 ? 2 * lane_tile_cols : lane_tile_cols)>
[[gnu::always_inline]] inline void lane_strip(const Lanes& left, const Lanes& right, Index depth, Index row, Index col,
                                              Index end, const auto& finish) {
  for (; col + Cols <= end; col += Cols) lane_tile<Rows, Cols>(left, right, depth, row, col, finish);
  if constexpr (Cols > 1) {
    if (col < end) lane_strip<Rows, Cols - 1>(left, right, depth, row, col, end, finish);
  }
}

/// Calls strip<Rows>(first) for each strip of up to three consecutive rows.
[[gnu::always_inline]] inline void for_each_lane_strip(Index rows, const auto& strip) {
  Index row = 0;
  for (; row + lane_tile_rows <= rows; row += lane_tile_rows) strip.template operator()<lane_tile_rows>(row);
  if (rows - row == 2) strip.template operator()<2>(row);
  if (rows - row == 1) strip.template operator()<1>(row);
}

/// A local copy of a matrix's address and stride. It can stay in registers, since no store can alias it.
struct LanePlace {
  explicit LanePlace(Lanes& lanes) : data(lanes.at(0, 0)), stride(lanes.stride()) {}
  double* operator()(Index row, Index col) const { return data + row * stride + col * pack_width; }
  double* data;
  Index stride;
};

}  // namespace

void interleave(Lanes& out, Index row, const ByLane<const double*>& from, Pack<> factor, Index count) {
  double* to = out.at(row, 0);
  const ByLane<const double*> rows = from;
  Index j = 0;
#if defined(__AVX__) && !defined(__AVX512F__) && (defined(__clang__) || __GNUC__ >= 12)
  for (; j + 2 <= count; j += 2) {
    const Pack<> even = __builtin_shufflevector(load<2>(rows[0] + j), load<2>(rows[2] + j), 0, 1, 2, 3);
    const Pack<> odd = __builtin_shufflevector(load<2>(rows[1] + j), load<2>(rows[3] + j), 0, 1, 2, 3);
    store(to + j * pack_width, factor * __builtin_shufflevector(even, odd, 0, 4, 2, 6));
    store(to + (j + 1) * pack_width, factor * __builtin_shufflevector(even, odd, 1, 5, 3, 7));
  }
#endif
  for (; j < count; ++j) {
    for (int lane = 0; lane < pack_width; ++lane) to[j * pack_width + lane] = factor[lane] * rows[lane][j];
  }
}

void upper_gram(Lanes& gram, const Lanes& columns, Index depth, bool adds) {
  assert(gram.cols() == columns.cols() && gram.rows() <= gram.cols() && depth <= columns.rows());
  const LanePlace out(gram);
  for_each_lane_strip(gram.rows(), [&]<int Rows>(Index row) {
    lane_strip<Rows>(columns, columns, depth, row, row, gram.cols(),
                     [=](Index i, Index j, Pack<> sum) { store(out(i, j), adds ? load(out(i, j)) + sum : sum); });
  });
}

Pack<> mirror_upper(Lanes& gram) {
  const LanePlace entry(gram);
  const Index size = gram.rows();
  Pack<> squares{};
  for (Index i = 0; i < size; ++i) {
    Pack<> beside{};
    for (Index j = i + 1; j < size; ++j) {
      const Pack<> value = load(entry(i, j));
      store(entry(j, i), value);
      beside += value * value;
    }
    squares += 2 * beside + load(entry(i, i)) * load(entry(i, i));
  }
  return root_of_lanes(squares);
}

Pack<> factor_beside_identity(Lanes& factor, const Lanes& gram) {
  factor.resize(gram.rows(), gram.cols());
  assert(factor.stride() == gram.stride());
  const LanePlace entry(factor);
  const double* given = gram.at(0, 0);
  const Index cols = gram.cols();
  Pack<> inverse_determinant = Pack<>{} + 1;
  for_each_lane_strip(gram.rows(), [&]<int Rows>(Index row) {
    lane_strip<Rows>(factor, factor, row, row, row, cols, [=](Index i, Index j, Pack<> sum) {
      store(entry(i, j), load(given + (entry(i, j) - entry.data)) - sum);
    });
    // Factor the strip's diagonal block first, and then finish the rest of its rows.
    std::array<std::array<Pack<>, Rows>, Rows> corner{};
    for (int i = 0; i < Rows; ++i) {
      for (int j = i; j < Rows; ++j) {
        Pack<> value = load(entry(row + i, row + j));
        for (int k = 0; k < i; ++k) value -= corner[k][i] * corner[k][j];
        corner[i][j] = j == i ? 1 / root_of_lanes(1 + value) : value * corner[i][i];
        store(entry(row + i, row + j), corner[i][j]);
      }
      inverse_determinant *= corner[i][i];
    }
    for (Index j = row + Rows; j < cols; ++j) {
      std::array<Pack<>, Rows> column{};
#pragma GCC unroll 3
      for (int i = 0; i < Rows; ++i) {
        column[i] = load(entry(row + i, j));
        for (int k = 0; k < i; ++k) column[i] -= corner[k][i] * column[k];
        store(entry(row + i, j), column[i] *= corner[i][i]);
      }
    }
  });
  return inverse_determinant;
}

void back_substitute(Lanes& solution, const Lanes& factor) {
  const Index size = factor.rows();
  solution.resize(1, size);
  const LanePlace known(solution);
  for (Index i = size - 1; i >= 0; --i) {
    const double* row = factor.at(i, 0);
    Pack<> rest = load(row + size * pack_width);
    // The sum runs from the last column, so that only its final product waits for the entry that was just solved.
    for (Index j = size - 1; j > i; --j) rest -= load(row + j * pack_width) * load(known(0, j));
    store(known(0, i), rest * load(row + i * pack_width));
  }
}

void LanesInverseRoot::operator()(const Lanes& gram, Pack<> bound, double tolerance, Lanes& vectors) {
  const Index size = gram.rows();
  const Index count = vectors.cols();
  assert(vectors.rows() == size);
  const Pack<> root = root_of_lanes(1 + bound);
  const Pack<> rho = bound / ((root + 1) * (root + 1));
  const Pack<> slope = -2 / (bound + 1e-100);
  Pack<> factor = 2 / (root + 1);
  for (Lanes* work : {&older_, &newer_}) work->resize(size, count);
  const LanePlace out(vectors);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < count; ++i) {
      store(older_.at(j, i), Pack<>{});
      store(newer_.at(j, i), load(out(j, i)));
      store(out(j, i), factor * load(out(j, i)));
    }
  }
  for (double k = 0;; ++k) {
    // Each lane truncates its series independently of the others.
    bool goes_on = false;
    for (int lane = 0; lane < pack_width; ++lane) {
      const bool needed = rho[lane] < InverseRoot::most_rho && factor[lane] * rho[lane] > tolerance * (1 - rho[lane]);
      factor[lane] = needed ? factor[lane] * rho[lane] : 0;
      goes_on = goes_on || needed;
    }
    if (!goes_on) return;
    const double keep = (2 * k + 1) / (k + 1);
    // No sum below adds two products: the compiler could fuse those differently from tile to tile, and change the
    // rounding.
    const double forget = k / (2 * k + 1);
    const LanePlace older(older_);
    const LanePlace newer(newer_);
    for_each_lane_strip(count, [&]<int Rows>(Index first) {
      lane_strip<Rows>(newer_, gram, size, first, 0, size, [=](Index i, Index j, Pack<> product) {
        const Pack<> next = keep * (load(newer(j, i)) + slope * product - forget * load(older(j, i)));
        store(older(j, i), next);
        store(out(j, i), load(out(j, i)) + factor * next);
      });
    });
    std::swap(older_, newer_);
  }
}

}  // namespace sutgsf
