#pragma once

#include <cstring>
#include <string>
#include <type_traits>

#include "sutgsf/error.hpp"
#include "sutgsf/filter/estimate.hpp"
#include "sutgsf/filter/pool.hpp"

namespace sutgsf {

/// Values in one contiguous buffer. The same call, packet(a, b, ...), writes them or reads them back, so the two
/// directions cannot drift apart. A struct takes part through a member `transfer(Packet&)`.
class Packet {
 public:
  using Bytes = std::string;

  void start_writing() {
    bytes_.clear();
    reading_ = false;
  }
  void start_reading() {
    cursor_ = 0;
    reading_ = true;
  }
  Bytes& bytes() { return bytes_; }

  template <class... Values>
  void operator()(Values&... values) {
    (transfer(values), ...);
  }

 private:
  void transfer_bytes(void* data, std::size_t count) {
    if (count == 0) return;
    if (!reading_) {
      bytes_.append(static_cast<const char*>(data), count);
      return;
    }
    if (count > bytes_.size() - cursor_) throw RunError("a message ends early: do all ranks run the same build?");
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
    transfer_bytes(matrix.view().data(), rows * matrix.view().stride() * sizeof(double));
  }

  void transfer(MixtureComponent& component) { (*this)(component.weight, component.mean, component.root); }

  void transfer(Estimate& estimate) {
    (*this)(estimate.time, estimate.mean, estimate.std, estimate.weights, estimate.outlier_probability,
            estimate.mixture, estimate.diagnostics);
  }

  Bytes bytes_;
  std::size_t cursor_ = 0;
  bool reading_ = false;
};

}  // namespace sutgsf
