#include <chrono>
#include <nlohmann/json.hpp>

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/io/results/estimates_file.hpp"
#include "sutgsf/io/results/output_folder.hpp"
#include "sutgsf/layout/band_members.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/offline/member_writer.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;
using Json = nlohmann::ordered_json;

const std::vector<std::string> analysis_outputs{"summary.json", "estimates.nc", "estimates.csv", "observations.nc",
                                                "case.toml"};

/// A rank's share of the members and their equivalents, of a truncated root where there is one, of the figures by
/// state, and of the list.
double band_memory(const Case& offline, int ranks) {
  const auto states = static_cast<double>(offline.system.states);
  const auto members = static_cast<double>(offline.members.size());
  const auto listed = static_cast<double>(offline.lists->demand.longest);
  const Index rank = offline.settings.rank_rule.max_rank;
  const auto truncated =
      static_cast<double>(rank + 1 < offline.members.size() ? rank + 3 * offline.settings.components : 0);
  return resident_memory() + sizeof(double) * ((members + truncated + 18) * states + (members + 40) * listed) / ranks;
}

Case read_to_analyze(const Request& request, const Team& team, const CaseOutline* leaders) {
  Case offline = read_offline_case(CaseDocument(request.case_file, request.overrides), request.cycle, leaders);
  const double needed = offline_memory(offline, team.size());
  if (needed > memory_limit() ||
      needed + (team.ranks_on_node() - 1) * band_memory(offline, team.size()) > node_memory_limit())
    throw offline.document.locate(KeyError(
        "prior.members",
        fmt::format("need about {} of memory on each rank; spread them over more nodes", format_bytes(needed))));
  if (offline.settings.components > 1 && offline.members.weights.size() == 1)
    offline.document.root().table("filter").warn(
        "components",
        fmt::format("the members have no {} beside them, and so count as one ensemble, as in a first cycle",
                    weights_name));
  return offline;
}

void prepare_folder(const fs::path& folder, const Case& offline, bool overwrite) {
  check_output_folder(folder, analysis_outputs, offline.document, overwrite);
  for (const char* name : {members_folder, unfinished_members_folder}) {
    if (!exists(symlink_status(folder / name))) continue;
    const fs::path own = weakly_canonical(folder / name);
    for (const fs::path& input : offline.document.files()) {
      for (const fs::path& form : {input, canonical(input)}) {
        if (std::ranges::mismatch(own, form).in1 == own.end())
          throw InputError(fmt::format(
              "{} is an input of this case and would be replaced; choose another folder with -o", input.string()));
      }
    }
    if (!is_written_case(folder / "case.toml"))
      throw InputError(fmt::format("{} is there already, and is no earlier result; choose another folder with -o",
                                   (folder / name).string()));
  }
  remove(folder / "summary.json");
  // In one step, so that a kill leaves no part of the earlier members either.
  remove_all(folder / unfinished_members_folder);
  if (exists(symlink_status(folder / members_folder)))
    rename(folder / members_folder, folder / unfinished_members_folder);
  remove_all(folder / unfinished_members_folder);
  prepare_output_folder(folder, analysis_outputs, offline.document, true);
  write_whole_file(folder / "case.toml",
                   fmt::format("{}, with every default filled in.\n{}", written_case_mark, offline.document.to_toml()));
}

class Phases {
 public:
  void end(const char* name) {
    const Clock::time_point now = Clock::now();
    seconds[name] = std::chrono::duration<double>(now - last_).count();
    seconds["total"] = std::chrono::duration<double>(now - start_).count();
    last_ = now;
  }

  Json seconds = {{"total", 0}};

 private:
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_ = start_;
};

void report(const fs::path& folder, const Case& offline, const Estimate& estimate, const ListResults& listed,
            Json json) {
  json.update({{"states", offline.system.states},
               {"members", offline.members.size()},
               {"components", offline.settings.components},
               {"mechanisms", offline.mechanisms().active},
               {"observations", offline.lists->origins.size()},
               {"log_likelihood", estimate.diagnostics.log_likelihood},
               {"weights", estimate.weights},
               {"truncated_share", estimate.diagnostics.truncated_share},
               {"sources", sources_json(listed, *offline.lists)},
               {"warnings", offline.document.warnings()},
               {"versions", versions_json()}});
  write_whole_file(folder / "summary.json", json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
  std::string phases;
  for (const auto& [name, seconds] : json["seconds"].items())
    phases += fmt::format("{}{} {:.3g}", phases.empty() ? "" : ", ", name, seconds.get<double>());
  say(fmt::format("Done. Seconds: {}.\n{}{}The analysed members are in {}\n", phases, describe_mechanisms(offline),
                  listed.describe(*offline.lists), (folder / members_folder).string()));
}

}  // namespace

double offline_memory(const Case& offline, int ranks) {
  // The leader has copies of the whole list too.
  return band_memory(offline, ranks) + sizeof(double) * 40 * static_cast<double>(offline.lists->order.size());
}

void analyze(const Request& request, Team& team) {
  Phases phases;
  Case offline = load_on_all(team, [&](const CaseOutline* leaders) { return read_to_analyze(request, team, leaders); });
  const fs::path folder = request.folder("-analysis");
  const ObservationList list = team.is_leader() ? offline.lists->list_of(0) : ObservationList();
  FileLock lock;
  team.from_leader([&] {
    lock = claim_folder(folder);
    check_output_folder(folder, analysis_outputs, offline.document, request.overwrite);
    say(fmt::format("{}; {} on {}\n  {}\n", describe(offline), counted(offline.members.size(), "member"),
                    counted(team.size(), "MPI rank"), describe_observations(offline)));
  });
  phases.end("observations");

  Peers peers = team.split(0);
  std::unique_ptr<OfflineCycle> cycle;
  peers.together([&] {
    cycle = std::make_unique<OfflineCycle>(offline.system, offline.settings, list, offline.members.weights,
                                           offline.members.size(), peers);
    offline.system.coordinates = {};
    for (auto first = offline.members.paths.begin(); Matrix & component : cycle->members()) {
      read_members(cycle->rows(), members_in({first, first + component.cols()}, offline.layout), component);
      first += component.cols();
    }
  });
  team.from_leader([&] { prepare_folder(folder, offline, request.overwrite); });
  phases.end("read");

  Estimate estimate{.time = offline.lists->ends[0]};
  Vector increment;
  Vector weights;
  peers.together([&] { weights = cycle->analyse(estimate, increment); });
  phases.end("analyse");

  BandReader mean(team, cycle->rows(), estimate.mean);
  BandReader std(team, cycle->rows(), estimate.std);
  BandReader change(team, cycle->rows(), increment);
  ListResults listed;
  team.from_leader([&] {
    if (offline.system.states <= Track::max_csv_names) offline.state_names = names_of_states(offline.layout.fields);
    EstimatesWriter writer(folder, offline, std::nullopt);
    writer.append({estimate, mean.pieces(), std.pieces()}, {.increment = change.pieces()});
    writer.close();
    listed.add(estimate.listed);
    listed.write(folder / "observations.nc", *offline.lists, offline.time_axis);
  });
  write_members(folder, offline, *cycle, weights, team);
  phases.end("write");
  const double peak = team.largest(peak_memory());
  team.from_leader([&] {
    report(folder, offline, estimate, listed,
           {{"format", output_format_version},
            {"status", "done"},
            {"ranks", team.size()},
            {"seconds", phases.seconds},
            {"peak_bytes", peak}});
  });
}

}  // namespace sutgsf
