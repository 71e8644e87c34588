#pragma once

#include "sutgsf/base/packet.hpp"
#include "sutgsf/grid/stencil.hpp"
#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// y_j = sum_k weight_jk x_k, over a few states for each j.
class SparseOperator : public ObservationOperator {
 public:
  Index size() const { return std::ssize(starts_) - 1; }
  void reserve(Index observations, Index entries) {
    starts_.reserve(observations + 1);
    entries_.reserve(entries);
  }
  void append(std::span<const Weighted> stencil) {
    entries_.insert(entries_.end(), stencil.begin(), stencil.end());
    starts_.push_back(std::ssize(entries_));
  }
  std::span<const Weighted> stencil(Index j) const {
    return std::span(entries_).subspan(starts_[j], starts_[j + 1] - starts_[j]);
  }

  /// Comes before `add_to` and `apply`, with the same states. In a band it is collective, and fetches the rows of other
  /// bands that the stencils count on from the last of its own.
  virtual void bring(ConstView /*states*/) const {}
  /// values += factor y_j, for each column of the states.
  void add_to(Span values, Index j, double factor, ConstView states) const;
  double apply(Index j, ConstSpan state) const;

  void observe(ConstView states, const Surroundings& surroundings, View values) override;
  bool is_linear() const override { return true; }
  void transfer(Packet& packet) { packet(starts_, entries_); }

 protected:
  virtual ConstView brought() const { return {}; }

 private:
  std::vector<Index> starts_{0};
  Stencil entries_;
};

}  // namespace sutgsf
