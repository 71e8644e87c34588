#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "sutgsf/base/phases.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/io/lists/list_results.hpp"
#include "sutgsf/layout/team.hpp"
#include "sutgsf/study/run/tally.hpp"

namespace sutgsf {

class Checkpoints;

/// What the ranks used since the program began.
struct Usage {
  /// Of the largest rank.
  double peak_bytes = 0;
  /// In the cycles, by all ranks.
  double bytes_sent = 0;
  /// Threads for each core, on the most crowded node.
  double crowding = 0;
};

struct Summary {
  const Case& run_case;
  const Team& team;
  const Tally& tally;
  const PhaseClock& clock;
  const Checkpoints& checkpoints;
  Usage usage;
  std::string status;
  /// Empty where no cycle failed.
  std::string failure;
  std::vector<std::string> warnings;
  std::string files_checksum;
  const ListResults& listed;
  /// The plan that the last cycle has left.
  Plan plan;

  std::string to_json() const;
  /// The closing lines on the screen.
  std::string to_text() const;
};

/// "1 rank", "2 ranks".
std::string counted(Index count, std::string_view noun);

/// What a summary has on each source and field, and on the build.
nlohmann::ordered_json sources_json(const ListResults& listed, const Lists& lists);
nlohmann::ordered_json versions_json();

/// One line on what was read; empty for a twin.
std::string describe_observations(const Case& run_case);

/// A line of `check` and of the closing summary, with the mechanisms that act in the case.
std::string describe_mechanisms(const Case& run_case);

/// One line on a case's size and settings.
std::string describe(const Case& run_case);

}  // namespace sutgsf
