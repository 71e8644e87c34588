#pragma once

namespace sutgsf::bench {

/// Times `analyze` on an ocean of a million wet cells, and on one with a tenth of its area and observations.
void measure_offline(bool quick);

}  // namespace sutgsf::bench
