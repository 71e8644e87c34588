#include "sutgsf/study/commands/commands.hpp"

#include "sutgsf/study/library/memory_check.hpp"

namespace sutgsf {

Case load_on_all(Team& team, const std::function<Case(const CaseOutline*)>& read) {
  std::unique_ptr<Case> loaded;
  CaseOutline outline;
  team.from_leader(
      [&] {
        loaded = std::make_unique<Case>(read(nullptr));
        outline = loaded->outline();
      },
      outline);
  team.agree([&] {
    if (!loaded) loaded = std::make_unique<Case>(read(&outline));
  });
  if (team.is_leader()) std::ranges::for_each(loaded->document.warnings(), warn);
  return std::move(*loaded);
}

Case load_case(const Request& request, Team& team) {
  return load_on_all(team, [&](const CaseOutline* leaders) {
    Case loaded = read_case(CaseDocument(request.case_file, request.overrides, request.snapshot), team.size(), leaders,
                            request.supplied);
    try {
      require_memory(loaded.system, loaded.settings, loaded.workload(), team);
    } catch (const KeyError& error) {
      throw loaded.document.locate(error);
    }
    return loaded;
  });
}

}  // namespace sutgsf
