#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <type_traits>

#include "sutgsf/base/pool.hpp"
#include "sutgsf/error.hpp"
#include "sutgsf/estimate.hpp"

namespace sutgsf {

/// Values in one contiguous buffer. The same call, packet(a, b, ...), writes them or reads them back, so the two
/// directions cannot drift apart. A struct takes part through a member `transfer(Packet&)`.
class Packet {
 public:
  /// The version of what a `transfer` stores. It rises with any change to that, and the older forms must stay readable:
  /// a `transfer` asks `format()` which one it has. tests/stored has a checkpoint of each.
  static constexpr std::uint32_t newest_format = 3;

  /// Its storage grows by this much more than it must.
  static constexpr double growth = 1.125;

  /// Takes bytes to a file, or fills them from one.
  using Stream = std::function<void(char*, std::size_t)>;

  Packet() = default;
  /// For a checkpoint: it buffers nothing, and leaves out the padding of matrices.
  explicit Packet(Stream stream, std::uint32_t format = newest_format) : stream_(std::move(stream)), format_(format) {}

  std::uint32_t format() const { return format_; }
  bool streams() const { return stream_ != nullptr; }
  bool reading() const { return reading_; }
  bool at_end() const { return cursor_ == size_; }

  void start_writing() {
    size_ = 0;
    reading_ = false;
  }
  void start_reading() {
    cursor_ = 0;
    reading_ = true;
  }
  std::size_t size() const { return size_; }
  /// Keeps what is there. The storage only grows.
  char* resize(std::size_t size);

  /// The entries of a block whose shape both sides know.
  void block(View view) {
    in_runs(view, [this](double* data, std::size_t bytes) { transfer_bytes(data, bytes); });
  }
  void write_block(ConstView view) {
    in_runs(view, [this](const double* data, std::size_t bytes) { append(data, bytes); });
  }

  void bytes(char* data, std::size_t count) { transfer_bytes(data, count); }

  template <class... Values>
  void operator()(Values&... values) {
    (transfer(values), ...);
  }

 private:
  static void in_runs(auto view, auto move) {
    const Index rows_at_once = view.cols() == view.stride() ? view.rows() : 1;
    for (Index i = 0; i < view.rows(); i += rows_at_once)
      move(view.row(i).data(), rows_at_once * view.row(i).size_bytes());
  }

  void append(const void* data, std::size_t count) {
    const std::size_t end = size_;
    if (count > 0) std::memcpy(resize(end + count) + end, data, count);
  }

  void transfer_bytes(void* data, std::size_t count) {
    if (count == 0) return;
    if (stream_) {
      stream_(static_cast<char*>(data), count);
      return;
    }
    if (!reading_) {
      append(data, count);
      return;
    }
    if (count > size_ - cursor_) throw RunError("a message ends early: do all ranks run the same build?");
    std::memcpy(data, &bytes_[cursor_], count);
    cursor_ += count;
  }

  template <class Value>
  void transfer(Value& value) {
    if constexpr (requires { value.transfer(*this); }) {
      value.transfer(*this);
    } else if constexpr (std::is_trivially_copyable_v<Value>) {
      transfer_bytes(&value, sizeof value);
    } else {
      auto size = value.size();
      transfer(size);
      value.resize(size);
      if constexpr (std::is_trivially_copyable_v<std::remove_reference_t<decltype(value[0])>>) {
        transfer_bytes(value.data(), size * sizeof value[0]);
      } else {
        for (auto& item : value) transfer(item);
      }
    }
  }

  void transfer(Matrix& matrix) {
    Index rows = matrix.rows();
    Index cols = matrix.cols();
    (*this)(rows, cols);
    matrix.resize(rows, cols);
    if (stream_) {
      block(matrix);
    } else {
      transfer_bytes(matrix.view().data(), rows * matrix.view().stride() * sizeof(double));
    }
  }

  void transfer(MixtureComponent& component) { (*this)(component.weight, component.mean, component.root); }

  void transfer(Estimate& estimate) {
    (*this)(estimate.time, estimate.mean, estimate.std, estimate.weights, estimate.outlier_probability,
            estimate.mixture, estimate.diagnostics, estimate.observation_mean, estimate.observation_std,
            estimate.listed);
  }

  Stream stream_;
  std::uint32_t format_ = newest_format;
  Storage<char> bytes_;
  std::size_t size_ = 0;
  std::size_t cursor_ = 0;
  bool reading_ = false;
};

}  // namespace sutgsf
