#include "sutgsf/study/scaling/scaling_rows.hpp"

#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"

namespace sutgsf {
namespace {

double cycle_seconds(const TrialResult& result) { return result["/seconds/filter"] / result["/cycles"]; }

std::string cell(double value, int digits) { return std::isnan(value) ? "" : fmt::format("{:.{}f}", value, digits); }

}  // namespace

ScalingRow::ScalingRow(Shape shape, std::vector<TrialResult> results) : measured{shape} {
  Vector errors;
  for (const TrialResult& result : results) {
    errors.push_back(result["/scores/rmse"]);
    oversubscribed = oversubscribed || result["/oversubscribed"] > 0;
    modelled_clock = modelled_clock || result["/modelled_clock"] > 0;
    banded = banded || result.solver == "bands";
    if (result.failed() && failed++ == 0) error = result.error;
  }
  rmse = describe_sample(errors);
  std::erase_if(results, std::not_fn(&TrialResult::done));
  done = std::ssize(results);
  measured.seconds.fill(not_a_number);
  measured.bytes = not_a_number;
  if (results.empty()) return;

  std::ranges::sort(results, {}, cycle_seconds);
  fastest = cycle_seconds(results.front());
  slowest = cycle_seconds(results.back());
  const TrialResult& median = results[(results.size() - 1) / 2];
  for (std::size_t phase = 0; phase < phase_names.size(); ++phase)
    measured.seconds[phase] = median[fmt::format("/seconds/{}", phase_names[phase])] / median["/cycles"];
  measured.bytes = median["/bytes_per_cycle"];
  measured.shape.directions = median["/diagnostics/rank"];
  measured.shape.observations = median["/observations"];
  model_runs = median["/model_runs"] / median["/cycles"];
  peak_bytes = median["/peak_bytes"];
}

void add_efficiencies(std::vector<ScalingRow>& rows) {
  const Index fewest = rows.front().shape().ranks;
  for (ScalingRow& row : rows) {
    const auto [states, components, ranks, directions, observations, points] = row.shape();
    for (const ScalingRow& base : rows) {
      const Shape& small = base.shape();
      if (small.ranks != fewest) continue;
      const double ratio = base.seconds() / row.seconds();
      const bool same_states = small.states == states;
      const bool same_components = small.components == components;
      if (same_states && same_components) row.strong = ratio * static_cast<double>(fewest) / static_cast<double>(ranks);
      if (same_states && small.components * ranks == components * fewest) row.weak_components = ratio;
      if (same_components && small.states * ranks == states * fewest) row.weak_states = ratio;
    }
  }
}

void write_scaling_csv(const std::filesystem::path& path, const std::vector<ScalingRow>& rows) {
  WholeCsv file(path);
  CsvWriter& table = file.rows();
  for (const char* name : {"states", "components", "ranks", "done", "failed", "oversubscribed"}) table.text(name);
  for (const std::string_view phase : phase_names) table.text(fmt::format("{}_seconds", phase));
  for (const char* name : {"cycle_seconds", "fastest_seconds", "slowest_seconds", "core_seconds", "strong_efficiency",
                           "weak_efficiency_components", "weak_efficiency_states", "bytes_sent", "peak_bytes",
                           "model_runs", "rmse", "rmse_se", "modelled_seconds", "model_role", "error", "clock"}) {
    table.text(name);
  }
  table.end_row();
  for (const ScalingRow& row : rows) {
    const Shape& shape = row.shape();
    for (const Index count : {shape.states, shape.components, shape.ranks, row.done, row.failed})
      table.whole_number(count);
    table.text(row.oversubscribed ? "true" : "false");
    table.numbers(row.measured.seconds);
    table.numbers(std::array{row.seconds(), row.fastest, row.slowest, row.seconds() * static_cast<double>(shape.ranks),
                             row.strong, row.weak_components, row.weak_states, row.measured.bytes, row.peak_bytes,
                             row.model_runs, row.rmse.mean, row.rmse.standard_error, row.modelled});
    table.text(row.role);
    table.line(row.error);
    table.text(row.modelled_clock ? "processor" : "wall");
    table.end_row();
  }
  file.commit();
}

std::string scaling_text(const std::vector<ScalingRow>& rows) {
  constexpr const char* layout = "{:>9}{:>11}{:>6}{:<1}{:>11}{:>8}{:>9}{:>9}{:>10}{:>8}{}\n";
  std::string text = std::ranges::any_of(rows, &ScalingRow::modelled_clock)
                         ? "Modelled, from each rank's processor time and the assumed network, without shared caches "
                           "or memory buses.\n"
                           "For one cycle."
                         : "Measured, for one cycle.";
  text += " The three efficiencies are strong, and weak in components and in states.\n";
  text +=
      fmt::format(layout, "states", "components", "ranks", "", "ms", "strong", "weak m", "weak n", "sent", "RMSE", "");
  for (const ScalingRow& row : rows) {
    const Shape& shape = row.shape();
    text += fmt::format(layout, shape.states, shape.components, shape.ranks, row.is_crowded() ? "*" : "",
                        cell(1e3 * row.seconds(), 3), cell(row.strong, 2), cell(row.weak_components, 2),
                        cell(row.weak_states, 2), row.done > 0 ? format_bytes(row.measured.bytes) : "",
                        cell(row.rmse.mean, 3), row.failed > 0 ? fmt::format("  {} failed", row.failed) : "");
  }
  if (std::ranges::any_of(rows, &ScalingRow::is_crowded))
    text += "* More ranks than cores: these times say nothing of a larger machine, and the model leaves them out.\n";
  return text;
}

}  // namespace sutgsf
