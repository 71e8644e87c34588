#pragma once

#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// A hyperslab of a netCDF variable, in the form that the library takes. Its cells are numbered in C order.
struct Box {
  std::vector<std::size_t> start, count;

  double cells() const;
  /// Cuts a range of its cells into a few boxes, and calls visit(box, offset of its first cell in the range) for each.
  void for_each_part(Range stretch, FunctionRef<const Box&, Index> visit) const;
};

}  // namespace sutgsf
