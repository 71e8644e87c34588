#pragma once

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

struct Weighted {
  Index index = 0;
  double weight = 0;
};

/// The indices of cells or states, with their weights in a weighted sum.
using Stencil = std::vector<Weighted>;

/// Returns the index whose weight is largest in magnitude. The stencil must not be empty.
inline Index heaviest(std::span<const Weighted> stencil) {
  return std::ranges::max(stencil, {}, [](const Weighted& one) { return one.weight * one.weight; }).index;
}

}  // namespace sutgsf
