#include "sutgsf/study/commands/commands.hpp"

#include <cstdio>

#include "sutgsf/study/library/memory_check.hpp"

namespace sutgsf {

Case load_case(const Request& request, Team& team) {
  std::unique_ptr<Case> loaded;
  team.on_all([&] {
    loaded = std::make_unique<Case>(
        read_case(CaseDocument(request.case_file, request.overrides, request.snapshot), team.size()));
    try {
      require_memory(loaded->system, loaded->settings, loaded->workload(), team);
    } catch (const KeyError& error) {
      throw loaded->document.locate(error);
    }
  });
  if (team.is_leader()) std::ranges::for_each(loaded->document.warnings(), warn);
  return std::move(*loaded);
}

void warn(std::string_view text) {
  std::fflush(stdout);
  fmt::print(stderr, "sutgsf: warning: {}\n", text);
}

void say(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

}  // namespace sutgsf
