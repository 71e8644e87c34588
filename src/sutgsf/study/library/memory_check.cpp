#include "sutgsf/study/library/memory_check.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/footprint.hpp"

namespace sutgsf {

void require_memory(const System& system, const Settings& settings, Index rows, const Team& team) {
  const Footprint predicted = footprint(system, settings, rows, team.size(), resident_memory());
  const double own = team.is_leader() ? predicted.root : predicted.other;
  const double node = own + (team.ranks_on_node() - 1) * predicted.other;
  const bool rank_fits = own <= memory_limit();
  if (rank_fits && node <= node_memory_limit()) return;
  throw KeyError(
      settings.smoother_lag ? "smoother.lag" : "filter",
      fmt::format("{} states at rank {} with components = {} need about {} of memory on one {}, and there is {}",
                  system.states, settings.rank_rule.max_rank, settings.components, format_bytes(rank_fits ? node : own),
                  rank_fits ? "node" : "rank", format_bytes(rank_fits ? node_memory_limit() : memory_limit())));
}

}  // namespace sutgsf
