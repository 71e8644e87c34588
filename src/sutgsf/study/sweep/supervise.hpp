#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sutgsf {

struct Supervised {
  /// Whether a signal stopped the run, which must then be tried again.
  bool stopped = false;
  /// The cause of the run's failure. Empty if it did not fail.
  std::string failure = {};
};

/// Runs a `sutgsf run` command to its end, and forwards a stop signal to it. `launched` says that the command starts
/// with a launcher such as mpirun.
Supervised supervise(const std::vector<std::string>& command, bool launched, std::optional<double> timeout);

}  // namespace sutgsf
