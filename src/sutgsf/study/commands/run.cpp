#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/io/results/output_folder.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/library/make_filter.hpp"
#include "sutgsf/study/run/checkpoints.hpp"
#include "sutgsf/study/run/earlier_result.hpp"
#include "sutgsf/study/run/evaluate.hpp"
#include "sutgsf/study/run/stop_signal.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

/// In the order of their removal, which at no moment leaves a checkpoint without its estimates.
const std::vector<std::string> outputs{checkpoint_names[1],
                                       checkpoint_names[0],
                                       history_name,
                                       "summary.json",
                                       "estimates.nc",
                                       "estimates.csv",
                                       "smoothed.csv",
                                       "forecast.csv",
                                       "observations-predicted.csv",
                                       "observations-smoothed.csv",
                                       "observations-forecast.csv",
                                       "observations.nc",
                                       "case.toml"};

/// One case on its way into one folder. All but the feed and the filter is on the leader alone.
class Run {
 public:
  Run(const Request& request, Team& team)
      : request_(request), team_(team), folder_(request.folder("-output")), case_(load_case(request, team)) {
    if (request.temporary) case_.checkpoints = {.seconds = std::numeric_limits<double>::max(), .at_end = false};
    case_.writes_tables = !request.temporary;
  }

  Ending go() {
    bool resuming = false;
    team_.from_leader([&] { resuming = open_folder(); }, resuming, case_.settings.solver, case_.settings.banded);
    feed_ = make_feed(case_, team_, resuming);
    if (resuming) team_.from_leader([&] { read_progress(); });
    filter_ = make_filter(case_.system, case_.settings, team_, case_.workload());
    if (resuming) filter_->restore(saved_);
    team_.from_leader([&] { start_files(); });
    case_.shed();

    const double bytes_before = team_.sum(team_.bytes_received());
    bool finished = false;
    Failure failure = Failure::of([&] { finished = assimilate(); });
    const double bytes = team_.sum(team_.bytes_received()) - bytes_before;
    if (finished) failure = Failure::of([&] { finished = forecast(); });
    // A batch system's signal also reaches a model's own program, which may die of it in the middle of a cycle.
    const bool signalled = stop_requested(team_);
    const bool stopped = failure ? signalled && !writing_failed() : !finished;
    const double peak_bytes = team_.largest(peak_memory());
    const double crowding = team_.largest(team_.ranks_on_node() * case_.settings.threads / team_.cores_on_node());
    team_.from_leader([&] { close(failure, stopped, {peak_bytes, bytes, crowding}); });
    return stopped ? Ending::stopped : Ending::done;
  }

 private:
  /// Returns whether there is a checkpoint to go on from. Whatever it refuses, it has changed nothing.
  bool open_folder() {
    lock_ = claim_folder(folder_);
    check_output_folder(folder_, outputs, case_.document, request_.overwrite || request_.resume);
    checkpoints_ = std::make_unique<Checkpoints>(folder_, case_, start_);
    if (request_.resume) saved_ = checkpoints_->open();
    files_checksum_ = files_checksum(case_.document);
    if (request_.resume && saved_ == nullptr) {
      if (is_written_case(folder_ / "case.toml")) {
        require_same_earlier_run(folder_, case_.document, files_checksum_);
      } else {
        check_output_folder(folder_, outputs, case_.document, false);
      }
    }
    return saved_ != nullptr;
  }

  void read_progress() {
    feed_->transfer(*saved_);
    (*saved_)(recorded_.emplace());
  }

  void start_files() {
    if (!recorded_) prepare_output_folder(folder_, outputs, case_.document, true);
    write_whole_file(folder_ / "case.toml",
                     fmt::format("{}, with every default filled in. Running it repeats the run.\n{}", written_case_mark,
                                 case_.document.to_toml()));
    if (recorded_) {  // only now, so that a disk that is full already costs nothing
      checkpoints_->finish_resuming(filter_->smoother());
      for (const char* name : {"summary.json", "observations.nc"}) remove(folder_ / name);
    }
    say(fmt::format("{}; {} on {}{}\n", describe(case_), counted(feed_->times(), "cycle"),
                    counted(team_.size(), "MPI rank"),
                    recorded_ ? fmt::format(", resumed after cycle {}", checkpoints_->resumed_at_cycle()) : ""));
    if (const std::string read = describe_observations(case_); !read.empty()) say(fmt::format("  {}\n", read));
    recorder_ = std::make_unique<Recorder>(folder_, case_, feed_->times(), filter_->smoother(), recorded_);
  }

  /// Returns whether every observation is in. A checkpoint at the end lets more of them follow.
  bool assimilate() {
    const auto record = [&](const Row& row, const WholeEstimate& estimate, bool stopping) {
      writing_ = true;
      recorder_->record(row, estimate);
      if (row.ends_time) checkpoints_->keep_up(*feed_, *recorder_, *filter_);
      writing_ = false;
      return !(stopping && row.ends_time);
    };
    if (!stop_requested(team_)) assimilate_all(*filter_, team_, *feed_, record);
    bool finished = false;
    const auto save_last = [&] {
      finished = recorder_->tally().cycles() == feed_->times();
      writing_ = true;
      if (!finished || case_.checkpoints.at_end) checkpoints_->save(*feed_, *recorder_, *filter_);
      if (finished) recorder_->finish_smoothing();
      checkpoints_->settle();
      writing_ = false;
    };
    team_.from_leader(save_last, finished);
    return finished;
  }

  bool writing_failed() { return team_.largest(writing_ ? 1 : 0) > 0; }

  /// Returns whether it has reached its end.
  bool forecast() {
    if (case_.forecast_times.empty() || !case_.writes_estimates) return true;
    Index steps = 0;
    filter_->forecast(case_.forecast_times, [&](const Estimate& /*own*/) {
      team_.from_leader([&] {
        writing_ = true;
        recorder_->record_forecast(filter_->whole_estimate());
        writing_ = false;
      });
      ++steps;
      return !stop_requested(team_);
    });
    return steps == std::ssize(case_.forecast_times);
  }

  void close(const Failure& failure, bool stopped, const Usage& usage) {
    const char* status = stopped ? "stopped" : failure ? "failed" : "done";
    std::vector<std::string> warnings = case_.document.warnings();
    for (const std::string& line : recorder_->warnings()) warnings.push_back(line);
    const Summary summary{
        case_,           team_,    recorder_->tally(), filter_->clock(),          *checkpoints_,  usage, status,
        failure.message, warnings, files_checksum_,    recorder_->state().listed, filter_->plan()};
    const Failure closing = Failure::of([&] {
      recorder_->finish();
      write_whole_file(folder_ / "summary.json", summary.to_json());
    });
    std::ranges::for_each(recorder_->warnings(), warn);
    const std::string cycles = counted(recorder_->tally().cycles(), "cycle");
    if (failure && !closing) say(fmt::format("The estimates of {} are in {}\n", cycles, folder_.string()));
    if (!stopped) failure.throw_if_any();
    closing.throw_if_any();
    if (!stopped) {
      say(fmt::format("{}Results are in {}\n", summary.to_text(), folder_.string()));
    } else if (failure) {
      say(fmt::format("Stopped by a signal within {}\n--resume goes on from the last checkpoint.\n", failure.message));
    } else if (recorder_->tally().cycles() == feed_->times()) {
      say("Stopped by a signal within the forecast. Go on with --resume.\n");
    } else {
      say(fmt::format("Stopped at a checkpoint after {}. Go on with --resume.\n", cycles));
    }
  }

  Checkpoints::Clock::time_point start_ = Checkpoints::Clock::now();
  const Request& request_;
  Team& team_;
  std::filesystem::path folder_;
  Case case_;
  FileLock lock_;
  std::string files_checksum_;
  /// What is still to be read of the checkpoint.
  Packet* saved_ = nullptr;
  std::optional<Recorder::State> recorded_;
  std::unique_ptr<Feed> feed_;
  std::unique_ptr<GaussianSumFilter> filter_;
  std::unique_ptr<Recorder> recorder_;
  /// After the filter, so that its threads end first.
  std::unique_ptr<Checkpoints> checkpoints_;
  /// A failure while this is set is the disk's, and no signal explains it.
  bool writing_ = false;
};

}  // namespace

Ending run(const Request& request, Team& team) {
  if (const Vector& network = request.modelled_network; !network.empty()) RankClock::model({network[0], network[1]});
  return Run(request, team).go();
}

}  // namespace sutgsf
