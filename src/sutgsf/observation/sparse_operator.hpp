#pragma once

#include "sutgsf/base/packet.hpp"
#include "sutgsf/grid/stencil.hpp"
#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// y_j = sum_k weight_jk x_k, over a few states for each j.
class SparseOperator final : public ObservationOperator {
 public:
  Index size() const { return std::ssize(starts_) - 1; }
  void append(std::span<const Weighted> stencil) {
    entries_.insert(entries_.end(), stencil.begin(), stencil.end());
    starts_.push_back(std::ssize(entries_));
  }
  std::span<const Weighted> stencil(Index j) const {
    return std::span(entries_).subspan(starts_[j], starts_[j + 1] - starts_[j]);
  }

  /// values += factor y_j, for each column of the states.
  void add_to(Span values, Index j, double factor, ConstView states) const;
  double apply(Index j, ConstSpan state) const;

  void observe(ConstView states, const Surroundings& surroundings, View values) override;
  bool is_linear() const override { return true; }
  void transfer(Packet& packet) { packet(starts_, entries_); }

 private:
  std::vector<Index> starts_{0};
  Stencil entries_;
};

}  // namespace sutgsf
