#include "sutgsf/base/text.hpp"
#include "sutgsf/io/files/text_writer.hpp"
#include "sutgsf/io/results/output_folder.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/run/evaluate.hpp"
#include "sutgsf/tuning.hpp"

namespace sutgsf {
namespace {

struct TuningPlan {
  /// One for each number: a list's entries are tuned one by one.
  std::vector<std::string> keys;
  std::vector<Tunable> tunables;
  std::int64_t evaluations = 0;
};

bool is_a_size(const std::string& key) {
  const std::string last = key.substr(key.rfind('.') + 1);
  return std::ranges::any_of(
      std::array{"variance", "std", "drift", "half_width", "taper_length", "spread"},
      [&](const char* name) { return last == name || last.starts_with(name + std::string("[")); });
}

TuningPlan read_plan(CaseDocument& document, const std::vector<std::string>& named_keys) {
  const Section table = document.root().table_or_empty("tune");
  if (named_keys.empty() && !table.has("keys")) {
    throw table.error("keys",
                      "is missing; list the keys to tune there or with --key, such as \"process_noise.variance\"");
  }
  const std::vector<std::string> keys = named_keys.empty() ? table.get<std::vector<std::string>>("keys") : named_keys;
  const auto limits = [&](const char* side, double open) {
    return named_keys.empty() && table.has(side)
               ? expand(table.get<Vector>(side), std::ssize(keys), table.path_of(side)).held()
               : Vector(keys.size(), open);
  };
  const Vector lower = limits("lower", Tunable{}.lower);
  const Vector upper = limits("upper", Tunable{}.upper);
  TuningPlan plan{.keys = {}, .tunables = {}, .evaluations = table.get_or<std::int64_t>("evaluations", 2000)};
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const auto numbers = document.numbers_at(keys[k]);
    if (numbers.empty())
      throw table.error("keys", fmt::format("{} is not a number or a list of numbers in the case", quote(keys[k])));
    if (keys[k] == "seed" || std::ranges::any_of(std::array{"components", "rank", "passes", ".size", ".block", ".lag"},
                                                 [&](const char* end) { return keys[k].ends_with(end); })) {
      throw table.error("keys", fmt::format("{} is a whole number, and only real ones can be tuned", quote(keys[k])));
    }
    for (const auto& [key, value] : numbers) {
      const bool size = is_a_size(key);
      if (size && value == 0 && numbers.size() > 1) continue;  // a state without noise is meant to have none
      if (size && value == 0) throw KeyError(key, "is searched by factors, so it must start above 0");
      plan.keys.push_back(key);
      plan.tunables.push_back({value, size, key == "filter.inflation" ? std::max(lower[k], 0.0) : lower[k], upper[k]});
    }
  }
  return plan;
}

CaseDocument with_values(const CaseDocument& document, const TuningPlan& plan, ConstSpan values) {
  CaseDocument changed = document.copy();
  for (std::size_t k = 0; k < values.size(); ++k) changed.set_number(plan.keys[k], values[k]);
  return changed;
}

}  // namespace

void tune(const Request& request, Team& team) {
  CaseDocument document = std::move(load_case(request, team).document);
  const std::filesystem::path folder = request.folder("-tuned");
  TuningPlan plan;
  team.agree([&] {
    try {
      plan = read_plan(document, request.keys);
    } catch (const KeyError& error) {
      throw document.locate(error);
    }
  });
  FileLock lock;
  team.from_leader([&] {
    lock = claim_folder(folder);
    check_output_folder(folder, {"case.toml"}, document, request.overwrite);
  });

  Index runs = 0;
  double first = 0;
  double best = 0;
  const auto log_likelihood = [&](ConstSpan values) {
    std::unique_ptr<Case> trial;
    team.agree([&] { trial = std::make_unique<Case>(read_case(with_values(document, plan, values), team.size())); });
    trial->settings.smoother_lag.reset();
    trial->settings.report_observations = false;
    double value = evaluate(*trial, team).tally.whole.result().log_likelihood;
    team.from_leader([] {}, value);
    first = runs == 0 ? value : first;
    best = runs == 0 ? value : std::max(best, value);
    if (runs++ % 25 == 0 && team.is_leader()) say(fmt::format("  run {}: best log-likelihood {:.10g}\n", runs, best));
    return value;
  };
  const Tuned tuned = tune(log_likelihood, plan.tunables, plan.evaluations);

  team.from_leader([&] {
    write_whole_file(folder / "case.toml",
                     fmt::format("{} tune. Its log-likelihood is {:.10g}.\n{}", written_case_mark, tuned.log_likelihood,
                                 with_values(document, plan, tuned.values).to_toml()));
    say(fmt::format("{} after {} runs: the log-likelihood rose from {:.10g} to {:.10g}.\n",
                    tuned.converged ? "Converged" : "Stopped at tune.evaluations", tuned.evaluations, first,
                    tuned.log_likelihood));
    for (std::size_t k = 0; k < plan.keys.size(); ++k) {
      say(fmt::format("  {} = {:.6g}\n", plan.keys[k], tuned.values[k]));
      const bool at_bound = tuned.values[k] == plan.tunables[k].lower || tuned.values[k] == plan.tunables[k].upper;
      if (at_bound) warn(fmt::format("{} ends at its bound; the likelihood may peak beyond it", plan.keys[k]));
      if (!at_bound && tuned.unsettled[k])
        warn(fmt::format("the data do not settle {}: other values are as likely", plan.keys[k]));
    }
    say(fmt::format("The tuned case is {}\n", (folder / "case.toml").string()));
  });
}

}  // namespace sutgsf
