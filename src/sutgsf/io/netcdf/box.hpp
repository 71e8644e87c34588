#pragma once

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// A part of a netCDF variable, as the library takes it. Its cells count in C order.
struct Box {
  std::vector<std::size_t> start, count;

  double cells() const;
  /// Cuts a stretch of its cells into a few boxes, and visits each with its first cell's place in the stretch.
  void for_each_part(Range stretch, FunctionRef<const Box&, Index> visit) const;
};

}  // namespace sutgsf
