#pragma once

namespace sutgsf::bench {

/// Prints the share of whole runs of the program that checkpoints take at their default interval.
void measure_checkpoints(bool quick);

}  // namespace sutgsf::bench
