#include <fmt/format.h>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/arrays.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/io/lists/targets.hpp"
#include "sutgsf/io/results/output_folder.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

CsvWriter start_table(const std::filesystem::path& path, const std::vector<std::string>& names) {
  CsvWriter table(path);
  table.text("time");
  for (const std::string& name : names) table.text(name);
  table.end_row();
  return table;
}

void add_row(CsvWriter& table, double time, ConstSpan values) {
  table.number(time);
  table.numbers(values);
  table.end_row();
}

void add_list(CsvWriter& table, const ObservationList& list, std::size_t dimensions) {
  for (const ObservationList::Entry& entry : list.entries) {
    table.number(entry.time);
    table.numbers(std::span(entry.position).first(dimensions));
    table.numbers(std::array{entry.value, std::sqrt(entry.variance)});
    table.end_row();
  }
}

/// The members of a state of fields go to restart files.
void write_restart_files(Case& twin_case, const std::filesystem::path& folder) {
  const Distribution::Term& prior = twin_case.system.prior.terms[0];
  const StateLayout& layout = twin_case.layout;
  Vector state(layout.states());
  std::string names;
  for (Index member = 0; member < prior.members; ++member) {
    for (Index i = 0; i < layout.states(); ++i)
      state[i] = prior.mean[i] + std::sqrt(static_cast<double>(prior.members - 1)) * prior.root(i, member);
    const std::string name = fmt::format("member-{:03}.nc", member + 1);
    write_state(folder / name, layout.file, layout, state);
    names += toml_string(name) + ", ";
  }
  CaseDocument& document = twin_case.document;
  document.set(fmt::format("prior = {{time = {}, members = [{}]}}", twin_case.twin_time(0), names));
  if (layout.file.empty()) document.set(fmt::format("state = {{fields = [{}]}}", toml_string(layout.fields[0].name)));
}

/// What an earlier result in the folder has, and this one will.
std::vector<std::string> output_names(const std::filesystem::path& folder, Index members) {
  std::vector<std::string> names{"truth.csv", "observations.csv", "prior.csv", "case.toml"};
  for (Index member = 1;; ++member) {
    const std::string name = fmt::format("member-{:03}.nc", member);
    if (member > members && !(exists(folder / name) && is_written_case(folder / "case.toml"))) return names;
    names.push_back(name);
  }
}

/// The prior has moved with the truth. Its means or members go to files, since they are as long as the state.
void write_prior(Case& twin_case, const std::filesystem::path& folder) {
  const Section prior = twin_case.document.root().table("prior");
  const std::vector<Distribution::Term>& terms = twin_case.system.prior.terms;
  const Index states = twin_case.system.model.own_states;
  CsvWriter table(folder / "prior.csv");
  if (prior.has("ensemble") || twin_case.twin.value_or(TwinPlan{}).members > 0) {
    const Matrix& root = terms[0].root;
    const Index members = terms[0].members;
    for (Index member = 0; member < members; ++member) {
      for (Index i = 0; i < states; ++i) {
        table.number(terms[0].mean[i] + std::sqrt(static_cast<double>(members - 1)) * root(i, member));
      }
      table.end_row();
    }
    twin_case.document.set(fmt::format("prior = {{time = {}, ensemble = {{file = \"prior.csv\", header = false}}}}",
                                       prior.get<double>("time")));
  } else {
    // A mixture's terms keep their own means, and the table's mean shifts them all.
    Vector mean(terms[0].mean.held().begin(), terms[0].mean.held().begin() + states);
    if (prior.has("mixture")) {
      const std::vector<Section> given = prior.tables("mixture");
      const Section& first =
          *std::ranges::find_if(given, [](const Section& term) { return term.get<double>("weight") > 0; });
      add_scaled(mean, -1,
                 expand(read_vector(first, "mean", {&twin_case.state_names, states}), states, "prior").held());
    }
    table.numbers(mean);
    table.end_row();
    twin_case.document.set("prior.mean = \"prior.csv\"");
  }
  table.close();
}

void write_twin(Case& twin_case, const Request& request) {
  if (!twin_case.twin) {
    throw twin_case.document.locate(KeyError(
        "twin", "is missing; simulate needs this table, with at least cycles, in place of a file of observations"));
  }
  const std::filesystem::path folder = request.folder("-simulated");
  const std::unique_ptr<Feed> feed = make_raw_feed(twin_case);
  const FileLock lock = claim_folder(folder);
  const Index restarts = twin_case.layout.fields.empty() || twin_case.system.prior.terms.size() > 1
                             ? 0
                             : twin_case.system.prior.terms[0].members;
  prepare_output_folder(folder, output_names(folder, restarts), twin_case.document, request.overwrite);
  CsvWriter truth = start_table(folder / "truth.csv", twin_case.state_names.all());
  std::vector<std::string> columns = twin_case.observation_names.all();
  if (twin_case.lists) {
    columns = roles_of(field_named(twin_case.layout.fields, twin_case.lists->fields[0])->axes);
    columns.insert(columns.end(), {"value", "std"});
  }
  CsvWriter observations = start_table(folder / "observations.csv", columns);
  for (Row row; feed->next(row);) {
    add_row(truth, row.time, row.truth({0, twin_case.system.states}));
    row.list ? add_list(observations, *row.list, columns.size() - 2) : add_row(observations, row.time, row.values);
  }
  truth.close();
  observations.close();

  (restarts > 0 ? write_restart_files : write_prior)(twin_case, folder);
  if (!twin_case.layout.fields.empty())
    twin_case.document.set(twin_case.lists ? "observations.layout = \"list\"" : "observations.layout = \"rows\"");
  const Timing& timing = twin_case.system.model.timing;
  if (!timing.discrete && !timing.noise_interval && twin_case.document.root().has("process_noise"))
    twin_case.document.set(fmt::format("process_noise.interval = {}", twin_case.twin.value_or(TwinPlan{}).interval));
  twin_case.document.remove("twin");
  twin_case.document.set("observations.file = \"observations.csv\"");
  write_whole_file(folder / "case.toml", fmt::format("{} to assimilate the simulated observations.\n{}",
                                                     written_case_mark, twin_case.document.to_toml()));
  say(fmt::format("Wrote {} of truth.csv and observations.csv to {}, and a case.toml there that runs on them.\n",
                  counted(feed->times(), "row"), folder.string()));
}

}  // namespace

void simulate(const Request& request, Team& team) {
  Case twin_case = load_case(request, team);
  team.from_leader([&] { write_twin(twin_case, request); });
}

}  // namespace sutgsf
