#include <fmt/format.h>

#include "sutgsf/io/case/arrays.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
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
    Vector mean(terms[0].mean.begin(), terms[0].mean.begin() + states);
    if (prior.has("mixture")) {
      const std::vector<Section> given = prior.tables("mixture");
      const Section& first =
          *std::ranges::find_if(given, [](const Section& term) { return term.get<double>("weight") > 0; });
      add_scaled(mean, -1,
                 expand(read_vector(first, "mean", {std::span(twin_case.state_names).first(states)}), states, "prior"));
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
  prepare_output_folder(folder, {"truth.csv", "observations.csv", "prior.csv", "case.toml"}, twin_case.document,
                        request.overwrite);
  CsvWriter truth = start_table(folder / "truth.csv", twin_case.state_names);
  CsvWriter observations = start_table(folder / "observations.csv", twin_case.observation_names);
  for (Row row; feed->next(row);) {
    add_row(truth, row.time, row.truth);
    add_row(observations, row.time, row.values);
  }
  truth.close();
  observations.close();

  write_prior(twin_case, folder);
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
