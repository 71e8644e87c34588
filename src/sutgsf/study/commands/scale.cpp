#include <fmt/format.h>

#include <cstdlib>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/files/text_writer.hpp"
#include "sutgsf/study/run/summary.hpp"
#include "sutgsf/study/scaling/projection.hpp"

namespace sutgsf {
namespace {

constexpr std::array<std::string_view, 5> keys_free_in_scaling{"checkpoint", "tune", "sweep", "scaling",
                                                               "model.timeout"};

/// In a SLURM job, its tasks.
Index available_ranks(const Team& team) {
  const char* tasks = std::getenv("SLURM_NTASKS");
  return tasks != nullptr ? std::strtol(tasks, nullptr, 10) : static_cast<Index>(team.cores_on_node());
}

class ScalingStudy {
 public:
  ScalingStudy(const Request& request, const Team& team)
      : request_(request),
        cores_(available_ranks(team)),
        base_(read_case(CaseDocument(request.case_file, request.overrides))),
        plan_(read_scaling(base_.document, cores_)),
        trials_(request, "scaling") {
    base_.document.refuse_override("filter.components", "scaling.components sets it");
    if (!plan_.states.empty()) base_.document.refuse_override("model.size", "scaling.states sets it");
    if (plan_.by_processor_time) require_own_messages();
    for (const Index states : plan_.states.empty() ? std::vector{base_.system.model.own_states} : plan_.states) {
      for (const Index components : plan_.components) {
        for (const Index ranks : plan_.ranks) shapes_.push_back({states, components, ranks});
      }
    }
  }

  Ending go() {
    const std::string launcher = request_.launcher.empty() ? "mpirun" : request_.launcher[0];
    if (!is_runnable(launcher))
      throw InputError(fmt::format("the launcher {} is not a program on the PATH; name one after --", quote(launcher)));
    trials_.open(base_.document, {"scaling.csv", "projection.csv", "report.txt"}, keys_free_in_scaling);
    say(fmt::format("{}: {} with {}\n", request_.case_file.filename().string(),
                    counted(std::ssize(shapes_), "combination"), counted(plan_.repetitions, "repetition")));
    const Ending ending = measure();
    report(ending);
    return ending;
  }

 private:
  /// Waiting that the clock cannot see would count as work, and work that it cannot see as nothing.
  void require_own_messages() {
    const Settings& settings = base_.settings;
    const char* unseen = settings.solver == TruncationSolver::scalapack        ? "ScaLAPACK's messages"
                         : base_.system.model.dynamics->decomposes()           ? "a model's own messages"
                         : settings.threads > 1                                ? "the work of OMP_NUM_THREADS threads"
                         : base_.document.root().table("model").has("command") ? "the work of an external program"
                                                                               : nullptr;
    if (unseen != nullptr)
      throw base_.document.locate(KeyError("scaling.clock", fmt::format("\"processor\" cannot time {}", unseen)));
  }

  /// A modelled time holds for one network alone.
  std::string name_of(const Shape& shape, Index repetition) const {
    return fmt::format(
        "n{}-m{}-r{}-{}{}", shape.states, shape.components, shape.ranks, repetition + 1,
        plan_.by_processor_time ? fmt::format("-on-{}-{}", plan_.network.latency, plan_.network.bandwidth) : "");
  }

  std::vector<std::string> default_launcher(Index ranks) const {
    // Open MPI counts physical cores, and its ranks spin unless told to yield. Other MPIs ignore these.
    std::vector<std::string> words{"env", "OMPI_MCA_rmaps_base_oversubscribe=1",
                                   "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe"};
    if (ranks > cores_)
      words.insert(words.end(), {"OMPI_MCA_mpi_yield_when_idle=1", "OMPI_MCA_hwloc_base_binding_policy=none"});
    words.emplace_back("mpirun");
    return words;
  }

  std::vector<std::string> launcher(Index ranks) const {
    std::vector<std::string> words = request_.launcher.empty() ? default_launcher(ranks) : request_.launcher;
    words.insert(words.end(), {"-n", std::to_string(ranks)});
    return words;
  }

  /// The repetitions take turns, so that a busy minute cannot spoil all of one combination's.
  Ending measure() const {
    for (Index repetition = 0; repetition < plan_.repetitions; ++repetition) {
      for (const Shape& shape : shapes_) {
        Trial trial{.name = name_of(shape, repetition),
                    .assignments = {fmt::format("filter.components={}", shape.components),
                                    fmt::format("seed={}", base_.settings.seed % (INT64_MAX / 2) + repetition)},
                    .launcher = launcher(shape.ranks)};
        if (!plan_.states.empty()) trial.assignments.push_back(fmt::format("model.size={}", shape.states));
        if (plan_.by_processor_time)
          trial.options = {"--modelled-network", fmt::to_string(plan_.network.latency),
                           fmt::to_string(plan_.network.bandwidth)};
        if (trials_.result(trial.name).done()) continue;
        trials_.forget(trial.name);  // a failure here is often the launcher's or the allocation's, so try again
        if (trials_.attempt(trial) == Attempt::stopped) return Ending::stopped;
        const TrialResult result = trials_.result(trial.name);
        say(fmt::format(
            "  {}, {}, {}: {}\n", counted(shape.states, "state"), counted(shape.components, "component"),
            counted(shape.ranks, "rank"),
            result.done() ? fmt::format("{:.3g} s", result["/seconds/filter"]) : "failed, " + result.error));
      }
    }
    return Ending::done;
  }

  void report(Ending ending) const {
    std::vector<ScalingRow> rows;
    for (const Shape& shape : shapes_) {
      std::vector<TrialResult> results(plan_.repetitions);
      for (Index r = 0; r < plan_.repetitions; ++r) results[r] = trials_.result(name_of(shape, r));
      rows.emplace_back(shape, std::move(results));
    }
    add_efficiencies(rows);
    const std::filesystem::path& folder = trials_.folder();
    const std::string text =
        scaling_text(rows) + "\n" + model_and_project(rows, base_, plan_, folder / "projection.csv");
    write_scaling_csv(folder / "scaling.csv", rows);
    write_whole_file(folder / "report.txt", text);
    if (ending == Ending::stopped) {
      say("Stopped by a signal. Go on with --resume.\n");
    } else if (std::ranges::all_of(rows, [](const ScalingRow& row) { return row.done == 0; })) {
      throw RunError("every run of the study failed; the first: " + rows[0].error);
    } else {
      say(fmt::format("\n{}\nResults are in {}\n", text, folder.string()));
    }
  }

  const Request& request_;
  Index cores_;
  Case base_;
  ScalingPlan plan_;
  Trials trials_;
  std::vector<Shape> shapes_;
};

}  // namespace

Ending scale(const Request& request, Team& team) {
  if (team.size() > 1) throw InputError("scale starts its own ranks: run it without mpirun or srun");
  Ending ending = Ending::done;
  team.from_leader([&] { ending = ScalingStudy(request, team).go(); });
  return ending;
}

}  // namespace sutgsf
