#pragma once

#include "sutgsf/io/lists/listing.hpp"

namespace sutgsf {

/// Where a satellite would measure a field at each of these times: on straight tracks across the box around it, rising
/// and falling in turn. Each lies in the widest gap that the earlier ones have left. The values are zero.
Listing lay_tracks(const Field& field, ConstSpan times, Index tracks, Index points);

}  // namespace sutgsf
