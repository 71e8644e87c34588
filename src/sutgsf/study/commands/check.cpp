#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/io/case/scaling_table.hpp"
#include "sutgsf/io/case/sweep_table.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/library/memory_check.hpp"
#include "sutgsf/study/run/feed.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

Index sigma_points(const Settings& settings) { return make_sigma_rule(settings)->points(settings.rank_rule.max_rank); }

/// Advances the prior's mean by one step and observes it.
void try_one_step(Case& checked) {
  System& system = checked.system;
  const double from = system.prior_time.value_or(checked.series ? checked.series->times.front() : 0);
  double length = checked.twin ? checked.twin->interval : 1;
  if (checked.series) {
    const auto later = std::ranges::upper_bound(checked.series->times, from);
    if (later != checked.series->times.end()) length = *later - from;
  }
  Vector state = system.prior.terms[0].mean.held();
  // Members that are still in their files are read here, and one of them stands in for the mean.
  for (const Distribution::Term& term : system.prior.terms) {
    for (Index member = 0; term.files && member < term.members; ++member)
      std::ranges::copy(term.files->open(member, term.files->inspect(member)), state.begin());
  }
  Vector values(system.network->size);
  system.model.advance(as_column(state),
                       {.from = from, .to = from + system.model.timing.dt.value_or(length), .steps = 1});
  try {
    for (Index i = 0; i < system.states; ++i)
      require_finite_row({&state[i], 1}, "one step from the prior's mean: the model", "state", i + 1);
  } catch (const ComponentFailure& failure) {
    throw RunError(failure.what() + system.model.dynamics->last_words());
  }
  system.model.observe(*system.network->observer, as_column(state), from, as_column(values));
  for (Index j = 0; j < std::ssize(values); ++j)
    require_finite_row({&values[j], 1}, "one step from the prior's mean: the observation operator", "observation",
                       j + 1);
}

std::string describe_model_runs(const Case& checked) {
  const Settings& settings = checked.settings;
  if (settings.model_runs) return fmt::format("{} a cycle on average, recovery included", *settings.model_runs);
  const System& system = checked.system;
  const Index error_terms = checked.lists && !checked.lists->all.independent ? std::ssize(checked.lists->all.errors)
                                                                             : system.network->branches();
  // Each pair of the noises' terms has its own later passes.
  const Index branches = std::max<Index>(std::ssize(system.process_noise.terms), 1) * error_terms;
  const Index first_pass = std::max(settings.components, std::ssize(system.prior.terms)) * sigma_points(settings) *
                           (settings.keeps_modes() ? most_pieces_tried : 1);
  const Index all_passes = first_pass * (1 + branches * (settings.passes - 1));
  const char* repeats = settings.recovery && !settings.published() ? ", beside those that recovery repeats" : "";
  const Timing& timing = system.model.timing;
  const bool noisy = !system.process_noise.vanishes();
  if (timing.spreads_noise(noisy))
    return fmt::format("up to {} for each piece of process noise{}; the model's pace decides how many a cycle has",
                       all_passes, repeats);
  const Index stretches = checked.workload().pieces;
  const bool each_has_passes = checked.lists || checked.mechanisms().passes_through_noise;
  return fmt::format("up to {} a cycle{}", all_passes + (stretches - 1) * (each_has_passes ? all_passes : first_pass),
                     repeats);
}

/// A band has whole blocks, and a model that does not decompose runs whole points.
std::string useful_band_counts(const Case& checked) {
  const Index components = checked.settings.components;
  const Index blocks = Blocks::count_for(checked.system.states, checked.system.states);
  const Index points = sigma_points(checked.settings);
  std::string any = fmt::format("any count up to {}{}", components * blocks,
                                components > 1 ? fmt::format(", best a divisor or a multiple of {}", components) : "");
  if (checked.system.model.dynamics->decomposes() || points >= blocks) return any;
  return fmt::format("{}; the model's runs keep up to {} busy", any, components * points);
}

/// Up to one rank for each component, a rank more helps only where it shortens the longest share. Beyond that the
/// slowest group decides, until each of its ranks has one sigma point.
std::string useful_rank_counts(const Case& checked) {
  const Settings& settings = checked.settings;
  if (settings.banded) return useful_band_counts(checked);
  const Index components = settings.components;
  std::string counts = "1";
  for (Index ranks = 2; ranks <= components; ++ranks) {
    if ((components + ranks - 1) / ranks < (components + ranks - 2) / (ranks - 1)) counts += fmt::format(", {}", ranks);
  }
  const Index points = sigma_points(settings);
  return counts + fmt::format("; where model runs{} take most of the time, also {} up to {}",
                              settings.localization ? " or local analyses" : "",
                              components == 1 ? "any count" : fmt::format("multiples of {}", components),
                              components * points);
}

void report(Case& checked, const Team& team) {
  const double loaded = resident_memory();
  const std::unique_ptr<Feed> feed = make_lone_feed(checked);
  try_one_step(checked);
  const Settings& settings = checked.settings;
  std::string text = describe(checked) + "\n";
  if (checked.series) text += fmt::format("  observations      {}\n", describe_observations(checked));
  text += fmt::format("  cycles            {}{}\n", feed->times(), checked.twin ? ", simulated" : "");
  text += describe_mechanisms(checked);
  text += fmt::format("  model runs        {}\n", describe_model_runs(checked));
  const int ranks =
      team.size() > 1 ? team.size() : static_cast<int>(std::max<Index>(settings.components, settings.banded ? 16 : 1));
  const auto memory = [&](int rank, int count) {
    return format_bytes(predict_memory(checked.system, settings, checked.workload(), rank, count, loaded));
  };
  text += fmt::format("  memory            about {} on one rank", memory(0, 1));
  if (ranks > 1)
    text += fmt::format("; on {} ranks, {} on the root and {} on each other", ranks, memory(0, ranks),
                        memory(ranks - 1, ranks));
  text += fmt::format("\n  useful MPI ranks  {}\n", useful_rank_counts(checked));
  text += fmt::format("  solver            \"{}\"\n", settings.solver_name());
  if (checked.document.root().has("sweep"))
    text += fmt::format("  sweep             {}\n", counted(read_sweep(checked.document).runs(), "run"));
  if (checked.document.root().has("scaling")) read_scaling(checked.document, 1);
  say(text + "The case, its files and one model step are in order.\n");
}

/// A case for `analyze`, or one of observations alone. False where it has a model.
bool report_without_model(const Request& request) {
  CaseDocument document(request.case_file, request.overrides);
  const Section root = document.root();
  if (root.has("observations") && !root.has("model") && !root.has("state") && !root.has("prior")) {
    say(describe_sources(document));
    std::ranges::for_each(document.warnings(), warn);
    return true;
  }
  if (!root.has("state") || (root.is_table("model") && root.table("model").has("type"))) return false;
  const Case checked = read_offline_case(std::move(document));
  std::ranges::for_each(checked.document.warnings(), warn);
  Vector state(checked.system.states);
  for (const std::filesystem::path& path : checked.members.paths) read_state(path, checked.layout, state);
  say(
      fmt::format("{}\n  observations      {}\n{}  memory            about {} on one rank\nThe case and its {} are in "
                  "order for analyze.\n",
                  describe(checked), describe_observations(checked), describe_mechanisms(checked),
                  format_bytes(offline_memory(checked, 1)), counted(checked.members.size(), "member")));
  return true;
}

}  // namespace

void check(const Request& request, Team& team) {
  bool reported = false;
  team.from_leader([&] { reported = report_without_model(request); }, reported);
  if (reported) return;
  Case checked = load_case(request, team);
  team.from_leader([&] { report(checked, team); });
}

}  // namespace sutgsf
