#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sutgsf {

struct Supervised {
  /// By a signal, and so to be tried again.
  bool stopped = false;
  /// Empty where it went well.
  std::string failure = {};
};

/// Runs a `sutgsf run` to its end, and passes a stop signal on. A `launched` one starts with mpirun or the like.
Supervised supervise(const std::vector<std::string>& command, bool launched, std::optional<double> timeout);

}  // namespace sutgsf
