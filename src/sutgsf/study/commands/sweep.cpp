#include <fmt/ranges.h>

#include "sutgsf/study/run/summary.hpp"
#include "sutgsf/study/sweep/sweep_tables.hpp"

namespace sutgsf {
namespace {

constexpr std::array<std::string_view, 6> free_keys{"checkpoint",        "tune",          "scaling",
                                                    "sweep.repetitions", "sweep.timeout", "model.timeout"};

/// The case at one point of the grid. A bad value is a failed row, but where no point reads, the fault is the case's.
CaseDocument read_valid_point(const Request& request, const SweepPlan& plan) {
  constexpr Index most_tries = 200;
  constexpr Index stride = 1'000'003;  // a prime above the limit on points, so that the tries spread over the grid
  std::optional<std::string> first_fault;
  for (Index tries = 0; tries < std::min(plan.points(), most_tries); ++tries) {
    std::vector<std::string> overrides = request.overrides;
    for (std::string& assignment : plan.assignments(tries * stride % plan.points(), 0))
      overrides.push_back(std::move(assignment));
    try {
      return read_case(CaseDocument(request.case_file, overrides)).document;
    } catch (const InputError& error) {
      if (!first_fault) first_fault = error.what();
    }
  }
  const std::string fault = first_fault.value_or("");
  constexpr std::string_view flag = "--set ";
  if (!fault.starts_with(flag)) throw InputError(fault);
  throw InputError(fmt::format("{}: no point of sweep.grid is valid; at the first, {}", request.case_file.string(),
                               fault.substr(flag.size())));
}

/// Deals in turn, and starts each round one further on. So no worker gets all the runs of a costly value, whatever
/// the length of the grid's last axis.
Index worker_of(Index item, Index workers) { return (item + item / workers) % workers; }

std::vector<Index> pending_runs(const SweepPlan& plan, const Trials& trials, Part part) {
  std::vector<Index> pending;
  for (Index run = 0; run < plan.runs(); ++run) {
    if (worker_of(run, part.count) != part.number - 1) continue;
    if (trials.result(trial_name(run / plan.repetitions, run % plan.repetitions)).status == "pending")
      pending.push_back(run);
  }
  return pending;
}

/// Keeps the tables nearly up to date, for a look at a sweep that still runs or was killed, in about 1% of the time.
class InterimTables {
 public:
  void update(const SweepPlan& plan, const Trials& trials) {
    const Clock::time_point began = Clock::now();
    if (began < due_) return;
    const FileLock turn = trials.lock_tables(FileLock::Mode::alone);
    if (turn.held()) write_sweep_tables(plan, trials);
    due_ = began + shortest_pause + 100 * (Clock::now() - began);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::seconds shortest_pause{2};

  Clock::time_point due_ = Clock::now() + shortest_pause;
};

Ending run_own_share(const SweepPlan& plan, const Trials& trials, const std::vector<Index>& pending, const Team& team) {
  InterimTables interim;
  for (Index k = 0; k < std::ssize(pending); ++k) {
    if (worker_of(k, team.size()) != team.rank()) continue;
    const Index point = pending[k] / plan.repetitions;
    const Index repetition = pending[k] % plan.repetitions;
    const Trial trial{.name = trial_name(point, repetition),
                      .assignments = plan.assignments(point, repetition),
                      .keeps_estimates = plan.keeps_estimates,
                      .timeout = plan.timeout};
    const Attempt attempt = trials.attempt(trial);
    if (attempt == Attempt::stopped) return Ending::stopped;
    if (attempt == Attempt::left_to_another) continue;
    const TrialResult result = trials.result(trial.name);
    say(fmt::format("  {}/{} {}: {}{}\n", k + 1, pending.size(), fmt::join(trial.assignments, " "), result.status,
                    result.failed() ? ", " + result.error : ""));
    if (team.is_leader()) interim.update(plan, trials);
  }
  return Ending::done;
}

}  // namespace

Ending sweep(const Request& request, Team& team) {
  SweepPlan plan;
  team.agree([&] {
    CaseDocument document(request.case_file, request.overrides);
    plan = read_sweep(document);
    for (const SweepPlan::Axis& axis : plan.axes)
      document.refuse_override(axis.key, fmt::format("sweep.grid sets {}; change it there", axis.key));
  });
  Trials trials(request, "sweep");
  std::vector<Index> pending;
  const auto open = [&] {
    CaseDocument valid = read_valid_point(request, plan);
    read_sweep(valid);  // fills in its defaults
    trials.open(valid, {"sweep.csv", "runs.csv"}, free_keys);
    pending = pending_runs(plan, trials, request.part.value_or(Part{}));
    say(fmt::format("{}: {} with {}; {} to do here on {}\n", request.case_file.filename().string(),
                    counted(plan.points(), "point"), counted(plan.repetitions, "repetition"),
                    counted(std::ssize(pending), "run"), counted(team.size(), "MPI rank")));
  };
  team.from_leader(open, pending, trials);

  Ending own = Ending::done;
  team.agree([&] { own = run_own_share(plan, trials, pending, team); });
  const bool stopped = team.largest(own == Ending::stopped ? 1 : 0) > 0;
  team.from_leader([&] {
    const FileLock turn = trials.lock_tables();
    say(write_sweep_tables(plan, trials));
    say(stopped ? "Stopped by a signal. Go on with --resume.\n"
                : fmt::format("The table is {}\n", (trials.folder() / "sweep.csv").string()));
  });
  return stopped ? Ending::stopped : Ending::done;
}

}  // namespace sutgsf
