#include "sutgsf/study/library/memory_check.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/cycle/footprint.hpp"
#include "sutgsf/study/library/make_filter.hpp"

namespace sutgsf {

double predict_memory(System& system, const Settings& settings, const Workload& workload, int rank, int ranks,
                      double loaded) {
  // Measured: what the libraries and their buffers grow by once a run starts.
  const double library_bytes = ranks > 1 ? 14e6 : 6e6;
  if (settings.banded && ranks > 1) spare_memory();
  Sizes sizes(system, settings, workload);
  sizes.ranks = ranks;
  sizes.rank = rank;
  // Beside the filter: rows of observations and estimates on their way, and those that the smoother hands over.
  const Index estimates =
      3 +
      (rank == 0 && settings.smoother_lag == Options::whole_series && workload.estimates_on_all ? workload.records : 0);
  const double passing = sizeof(double) * (2 * static_cast<double>(estimates * sizes.states) +
                                           4 * static_cast<double>(sizes.observations));
  const bool in_parts = settings.banded && !workload.estimates_on_all;
  const double pieces =
      rank == 0 ? sizeof(double) * 4.0 * static_cast<double>(std::min(sizes.states, piece_length)) : 0;
  Team alone;
  return loaded + library_bytes + (in_parts ? passing / ranks + pieces : passing) +
         footprint(system, settings, sizes, make_solver(settings, alone));
}

void require_memory(System& system, const Settings& settings, const Workload& workload, const Team& team) {
  const double loaded = resident_memory();
  const double own = predict_memory(system, settings, workload, team.rank(), team.size(), loaded);
  const int others = team.ranks_on_node() - 1;
  const double node =
      own +
      (others > 0 ? others * predict_memory(system, settings, workload, team.size() - 1, team.size(), loaded) : 0);
  const bool rank_fits = own <= memory_limit();
  if (rank_fits && node <= node_memory_limit()) return;
  throw KeyError(
      settings.smoother_lag ? "smoother.lag" : "filter",
      fmt::format("{} states at rank {} with components = {} need about {} of memory on one {}, and there is {}",
                  system.states, settings.rank_rule.max_rank, settings.components, format_bytes(rank_fits ? node : own),
                  rank_fits ? "node" : "rank", format_bytes(rank_fits ? node_memory_limit() : memory_limit())));
}

}  // namespace sutgsf
