#include "sutgsf/io/netcdf/box.hpp"

#include <numeric>

namespace sutgsf {

double Box::cells() const {
  return std::accumulate(count.begin(), count.end(), 1.0,
                         [](double product, std::size_t length) { return product * static_cast<double>(length); });
}

void Box::for_each_part(Range stretch, FunctionRef<const Box&, Index> visit) const {
  Box part = *this;
  for (Index at = stretch.first; at < stretch.end();) {
    const auto left = static_cast<std::size_t>(stretch.end() - at);
    auto rest = static_cast<std::size_t>(at);
    std::size_t size = 1;
    bool grows = true;  // true while the part spans the whole of all later dimensions
    for (std::size_t d = count.size(); d-- > 0; rest /= count[d]) {
      const std::size_t position = rest % count[d];
      part.start[d] = start[d] + position;
      part.count[d] = grows ? std::min(count[d] - position, left / size) : 1;
      grows = grows && part.count[d] == count[d];
      size *= part.count[d];
    }
    visit(part, at - stretch.first);
    at += static_cast<Index>(size);
  }
}

}  // namespace sutgsf
