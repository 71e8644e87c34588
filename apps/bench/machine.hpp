#pragma once

namespace sutgsf::bench {

/// What one core does at best with this build's instructions, measured now.
struct Peak {
  double flops = 0;
  /// Bytes read and written in a second, copying 2 MB.
  double bandwidth = 0;
};

Peak measure_peak();

}  // namespace sutgsf::bench
