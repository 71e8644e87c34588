#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "sutgsf/base/storage.hpp"

namespace sutgsf {

using Index = std::ptrdiff_t;
using Vector = std::vector<double>;
using Span = std::span<double>;
using ConstSpan = std::span<const double>;

/// A view of a block of a row-major matrix. It does not own the entries.
template <class Number>
class BasicView {
 public:
  BasicView() = default;
  BasicView(Number* data, Index rows, Index cols, Index stride)
      : data_(data), rows_(rows), cols_(cols), stride_(stride) {}
  template <class Other>
    requires std::is_convertible_v<Other*, Number*>
  BasicView(const BasicView<Other>& other) : BasicView(other.data(), other.rows(), other.cols(), other.stride()) {}

  Number* data() const { return data_; }
  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  Index stride() const { return stride_; }
  bool has_shape(Index rows, Index cols) const { return rows_ == rows && cols_ == cols; }
  Number& operator()(Index row, Index col) const { return data_[row * stride_ + col]; }
  std::span<Number> row(Index row) const {
    assert(row >= 0 && row < rows_);
    return {data_ + row * stride_, static_cast<std::size_t>(cols_)};
  }
  BasicView block(Index row, Index col, Index rows, Index cols) const {
    assert(row >= 0 && rows >= 0 && row + rows <= rows_ && col >= 0 && cols >= 0 && col + cols <= cols_);
    return {data_ + row * stride_ + col, rows, cols, stride_};
  }
  BasicView columns(Index first, Index count) const { return block(0, first, rows_, count); }
  BasicView band(Index first, Index count) const { return block(first, 0, count, cols_); }

 private:
  Number* data_ = nullptr;
  Index rows_ = 0;
  Index cols_ = 0;
  Index stride_ = 0;
};

using View = BasicView<double>;
using ConstView = BasicView<const double>;

inline View as_column(Span values) { return {values.data(), std::ssize(values), 1, 1}; }
inline ConstView as_const_column(ConstSpan values) { return {values.data(), std::ssize(values), 1, 1}; }

/// A row-major matrix whose storage only grows, so that a steady cycle allocates nothing even where
/// ranks and observation counts vary. Rows are states; columns are sigma points or directions.
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index cols) { reset(rows, cols); }
  explicit Matrix(ConstView other) { assign(other); }

  /// Returns the resident memory of a matrix of that shape once it is in use.
  static double bytes_for(Index rows, Index cols) {
    return resident_bytes(sizeof(double) * static_cast<double>(rows) * static_cast<double>(stride_for(cols)));
  }

  /// Like `resize`, it leaves the entries unspecified.
  void reserve(Index rows, Index cols) {
    const auto needed = static_cast<std::size_t>(rows * stride_for(cols));
    if (needed <= storage_.capacity()) return;
    storage_ = Storage<double>();  // frees the old block first
    storage_.reserve(needed);
    storage_.resize(std::min<std::size_t>(needed, rows_ * stride_));
  }
  void resize(Index rows, Index cols) {
    rows_ = rows;
    cols_ = cols;
    stride_ = stride_for(cols);
    if (rows * stride_ <= std::ssize(storage_)) return;
    reserve(rows, cols);
    storage_.resize(rows * stride_);
  }
  /// Resizes and fills with zeros.
  void reset(Index rows, Index cols) {
    resize(rows, cols);
    std::fill_n(storage_.data(), rows * stride_, 0.0);
  }
  void assign(ConstView other) {
    resize(other.rows(), other.cols());
    for (Index i = 0; i < rows_; ++i) std::ranges::copy(other.row(i), row(i).begin());
  }

  /// Takes over the other matrix's storage, unless this one already has some. Two buffers that are seldom in use
  /// together can thus share one block. The entries of both are unspecified afterwards.
  void borrow(Matrix& other) {
    if (storage_.capacity() == 0) std::swap(*this, other);
  }

  View view() { return {storage_.data(), rows_, cols_, stride_}; }
  ConstView view() const { return {storage_.data(), rows_, cols_, stride_}; }
  operator View() { return view(); }
  operator ConstView() const { return view(); }

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  double& operator()(Index row, Index col) { return storage_[row * stride_ + col]; }
  double operator()(Index row, Index col) const { return storage_[row * stride_ + col]; }
  Span row(Index row) { return view().row(row); }
  ConstSpan row(Index row) const { return view().row(row); }
  View block(Index row, Index col, Index rows, Index cols) { return view().block(row, col, rows, cols); }
  ConstView block(Index row, Index col, Index rows, Index cols) const { return view().block(row, col, rows, cols); }
  View columns(Index first, Index count) { return view().columns(first, count); }
  ConstView columns(Index first, Index count) const { return view().columns(first, count); }

 private:
  /// Pads rows to a multiple of four entries, so that vector loads do not cross cache lines.
  static Index stride_for(Index cols) { return cols < 4 ? cols : (cols + 3) / 4 * 4; }

  Storage<double> storage_;
  Index rows_ = 0;
  Index cols_ = 0;
  Index stride_ = 0;
};

}  // namespace sutgsf
