#pragma once

#include <cstdint>
#include <unordered_map>

#include "sutgsf/base/pool.hpp"
#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// Each owner of buffers names their sizes once, in a member `reserve(Reservation&, ...)`. That one call allocates
/// them before the first cycle, or only counts their bytes. Memory that no cycle touches stays unmapped.
class Reservation {
 public:
  enum class Mode : std::uint8_t { count, allocate };

  explicit Reservation(Mode mode) : mode_(mode) {}

  /// Reserves a matrix. A buffer that is reserved twice gets the larger of the two sizes.
  void operator()(Matrix& matrix, Index rows, Index cols) {
    note(&matrix, Matrix::bytes_for(rows, cols));
    if (mode_ == Mode::allocate) matrix.reserve(rows, cols);
  }

  /// Reserves `length` items in each of the lists.
  template <class... Items>
  void lists(Index length, std::vector<Items>&... lists) {
    (note(&lists, static_cast<double>(length) * sizeof(Items)), ...);
    if (mode_ == Mode::allocate) (lists.reserve(length), ...);
  }

  /// Calls reserve(room, item) for each item of the pool in the range `items`.
  template <class Item>
  void each(Pool<Item>& pool, Range items, const auto& reserve) {
    if (mode_ == Mode::count) add(static_cast<double>(items.count) * bytes_of<Item>(reserve));
    for (Index i = items.end() - 1; mode_ == Mode::allocate && i >= items.first; --i) reserve(*this, pool.spare(i));
  }

  /// Counts bytes that are not reserved now, but will be allocated during the run.
  void add(double bytes) { bytes_ += bytes; }
  double bytes() const { return bytes_; }

  template <class Item>
  static double bytes_of(const auto& reserve) {
    Reservation alone(Mode::count);
    Item item;
    reserve(alone, item);
    return sizeof item + alone.bytes();
  }

 private:
  void note(const void* buffer, double bytes) {
    double& largest = sizes_[buffer];
    bytes_ += std::max(bytes - largest, 0.0);
    largest = std::max(largest, bytes);
  }

  Mode mode_;
  std::unordered_map<const void*, double> sizes_;
  double bytes_ = 0;
};

}  // namespace sutgsf
