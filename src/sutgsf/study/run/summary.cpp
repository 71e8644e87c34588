#include "sutgsf/study/run/summary.hpp"

#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/io/results/estimates_file.hpp"
#include "sutgsf/parallel/world.hpp"
#include "sutgsf/study/run/advice.hpp"
#include "sutgsf/study/run/checkpoints.hpp"

namespace sutgsf {
namespace {

using Json = nlohmann::ordered_json;

const char* points_name(Points points) {
  return std::ranges::find(sigma_rule_kinds(), points, &SigmaRuleKind::points)->name;
}

const char* method_name(const Settings& settings) { return settings.published() ? "published" : "square-root"; }

}  // namespace

Json versions_json() {
  return {{"sutgsf", SUTGSF_VERSION},
          {"cpu", SUTGSF_CPU},
          {"compiler", __VERSION__},
          {"mpi", mpi_version()},
          {"netcdf", netcdf_version()}};
}

Json sources_json(const ListResults& listed, const Lists& lists) {
  Json all = Json::array();
  for (const ListResults::Figures& one : listed.figures(lists)) {
    Json json{{"source", one.source}, {"field", one.field}};
    for (std::size_t status = 0; status < status_names.size(); ++status)
      json[status_names.at(status)] = one.counts.at(status);
    json.update({{"bias", one.bias},
                 {"departure", one.departure},
                 {"spread", one.spread},
                 {"error", one.error},
                 {"residual", one.residual}});
    all.push_back(json);
  }
  return all;
}

std::string describe_observations(const Case& run_case) {
  if (!run_case.series) return "";
  if (!run_case.lists) return run_case.series->describe(run_case.time_axis);
  const Lists& lists = *run_case.lists;
  const auto count = [&](ObservationStatus status) {
    return std::ranges::count(lists.origins, status, &Lists::Origin::status);
  };
  const Index averages = lists.all.size() - std::ssize(lists.origins);
  return fmt::format("{} listed in {}, for {} to {}; {} missing, {} outside, {} flagged{}", lists.origins.size(),
                     counted(std::ssize(lists.sources), "source"), run_case.time_axis.text(lists.ends.front()),
                     run_case.time_axis.text(lists.ends.back()), count(ObservationStatus::missing),
                     count(ObservationStatus::outside), count(ObservationStatus::flagged),
                     averages > 0 ? fmt::format("; {} averaged", counted(averages, "cell")) : "");
}

std::string Summary::to_json() const {
  const Diagnostics whole = tally.whole.result();
  Json json{{"format", output_format_version},
            {"status", status},
            {"method", method_name(run_case.settings)},
            {"solver", run_case.settings.solver_name()},
            {"mechanisms", run_case.mechanisms().active},
            {"threads", run_case.settings.threads},
            {"ranks", team.size()},
            {"states", run_case.system.states},
            {"observations", run_case.lists ? std::ssize(run_case.lists->origins) : run_case.system.network->size},
            {"components", run_case.settings.components},
            {"cycles", tally.cycles()},
            {"resumed_at_cycle", checkpoints.resumed_at_cycle()},
            {"log_likelihood", whole.log_likelihood},
            {"model_runs", std::llround(whole.model_runs)},
            {"scores", Json::object()}};
  if (!failure.empty()) json["error"] = failure;
  if (tally.scored > 0) {
    json["scores"] = {{"rmse", tally.rmse()},
                      {"relative_rmse", tally.relative_rmse()},
                      {"spread", tally.spread()},
                      {"cycles", tally.scored}};
  }
  for (const DiagnosticName& diagnostic : diagnostic_names)
    json["diagnostics"][diagnostic.name] = whole.*diagnostic.field;
  if (const std::optional<std::int64_t> budget = run_case.settings.model_runs) {
    const Diagnostics settled = tally.settled.result();
    json["chosen"] = {{"model_runs", *budget}, {"points", points_name(plan.points)}, {"components", plan.components},
                      {"rank", settled.rank},  {"passes", settled.passes},           {"inflation", settled.inflation}};
  }
  json["advice"] = advise(tally, run_case.system, run_case.settings);
  json["warnings"] = warnings;
  json["files_checksum"] = files_checksum;
  json["seconds"] = {
      {"total", checkpoints.total_seconds()}, {"checkpoint", checkpoints.saving_seconds()}, {"filter", clock.total()}};
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase) {
    json["seconds"][std::string(phase_names[phase])] = clock.seconds(phase);
  }
  json["peak_bytes"] = usage.peak_bytes;
  const Index cycles = tally.cycles() - checkpoints.resumed_at_cycle();
  json["bytes_per_cycle"] = cycles > 0 ? std::round(usage.bytes_sent / static_cast<double>(cycles)) : 0;
  json["oversubscribed"] = usage.crowding > 1;
  if (RankClock::network()) json["modelled_clock"] = true;
  json["versions"] = versions_json();
  if (run_case.lists) json["sources"] = sources_json(listed, *run_case.lists);
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string Summary::to_text() const {
  const Diagnostics whole = tally.whole.result();
  const auto cycles = static_cast<double>(tally.cycles());
  std::string text =
      fmt::format("Done: {} in {:.3g} s, {:.3g} ms and {:.4g} model runs each.\n", counted(tally.cycles(), "cycle"),
                  clock.total(), 1000 * clock.total() / cycles, whole.model_runs / cycles);
  text += fmt::format("  log-likelihood    {:.10g}\n", whole.log_likelihood);
  if (whole.observed > 0)
    text += fmt::format("  innovation ratio  {:.3g} (near 1 is healthy)\n", whole.innovation_ratio);
  if (tally.scored > 0) {
    text += fmt::format("  RMSE              {:.3g} (relative {:.3g}; the filter's own spread is {:.3g})\n",
                        tally.rmse(), tally.relative_rmse(), tally.spread());
  }
  if (run_case.settings.model_runs) {
    const Diagnostics settled = tally.settled.result();
    text += fmt::format(
        "  chosen            {} points and {}; in the later half, rank {:.3g}, {:.2g} passes and inflation {:.2g}\n",
        points_name(plan.points), counted(plan.components, "component"), settled.rank, settled.passes,
        settled.inflation);
  }
  text += describe_mechanisms(run_case);
  if (run_case.lists) text += listed.describe(*run_case.lists);
  for (const std::string& line : advise(tally, run_case.system, run_case.settings)) text += line + "\n";
  return text;
}

std::string describe_mechanisms(const Case& run_case) {
  return fmt::format("  mechanisms        {}\n", fmt::join(run_case.mechanisms().active, ", "));
}

std::string counted(Index count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string describe(const Case& run_case) {
  const Settings& settings = run_case.settings;
  const RankRule& ranks = settings.rank_rule;
  const std::string size =
      settings.model_runs
          ? fmt::format("{} model runs a cycle", *settings.model_runs)
          : fmt::format("{} of rank {}", counted(settings.components, "component"),
                        ranks.min_rank == ranks.max_rank ? std::to_string(ranks.max_rank)
                                                         : fmt::format("{} to {}", ranks.min_rank, ranks.max_rank));
  return fmt::format("{}: {}, {} observed; {} method, {}", run_case.document.path().filename().string(),
                     counted(run_case.system.states, "state"),
                     run_case.lists ? fmt::format("up to {}", run_case.lists->demand.longest)
                                    : std::to_string(run_case.system.network->size),
                     method_name(settings), size);
}

}  // namespace sutgsf
