#pragma once

#include "sutgsf/math/matrix.hpp"

namespace sutgsf {

/// The paper's observation operator H.
class ObservationOperator {
 public:
  virtual ~ObservationOperator() = default;

  /// Writes H of each column of `points` to the same column of `values`.
  virtual void observe(ConstView points, View values) = 0;

  /// A linear operator maps a root's columns directly. Any offset belongs to the noise's mean.
  virtual bool is_linear() const { return false; }

  /// The state behind each observation, where every observation is one state; empty otherwise.
  virtual std::span<const Index> selection() const { return {}; }
};

}  // namespace sutgsf
