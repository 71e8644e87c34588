#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

struct Weighted {
  Index index = 0;
  double weight = 0;
};

/// Cells or states, with their shares in a value.
using Stencil = std::vector<Weighted>;

/// The one with the largest share. There must be one.
inline Index heaviest(std::span<const Weighted> stencil) {
  return std::ranges::max(stencil, {}, [](const Weighted& one) { return one.weight * one.weight; }).index;
}

}  // namespace sutgsf
