#pragma once

#include <fmt/format.h>

#include "sutgsf/io/case/case.hpp"

namespace sutgsf::bench {

/// One of apps/examples, scored over the later half of its cycles.
inline Case load_example(const std::string& name, Index cycles, std::vector<std::string> overrides) {
  overrides.push_back(fmt::format("twin.cycles={}", cycles));
  overrides.push_back(fmt::format("twin.burn_in={}", cycles / 2));
  return read_case(CaseDocument(fmt::format("{}/{}.toml", SUTGSF_EXAMPLES, name), overrides));
}

}  // namespace sutgsf::bench
