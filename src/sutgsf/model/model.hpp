#pragma once

#include "sutgsf/math/matrix.hpp"
#include "sutgsf/model/timing.hpp"

namespace sutgsf {

/// The paper's transition operator M.
class Model {
 public:
  virtual ~Model() = default;

  /// Advances each column in place. A column's result must not depend on the others or on its position.
  virtual void advance(View points, const Leg& leg) = 0;

  /// A linear model advances a root's columns directly, without the cancellation of sigma points.
  virtual bool is_linear() const { return false; }
};

}  // namespace sutgsf
