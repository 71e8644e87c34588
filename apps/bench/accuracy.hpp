#pragma once

#include <string_view>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf::bench {

/// The published problems of apps/examples/benchmarks, or the one that is named, on so many seeds. The gyre gets a
/// tenth of them. False where there is no such problem.
bool compare_accuracy(Index seeds, std::string_view only, bool quick);

}  // namespace sutgsf::bench
