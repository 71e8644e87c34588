#include "sutgsf/io/memory_limit.hpp"
#include "sutgsf/io/output_folder.hpp"
#include "sutgsf/study/commands.hpp"
#include "sutgsf/study/evaluate.hpp"
#include "sutgsf/study/make_filter.hpp"
#include "sutgsf/study/recorder.hpp"
#include "sutgsf/study/summary.hpp"

namespace sutgsf {

void run(const Request& request, Team& team) {
  const auto start = std::chrono::steady_clock::now();
  const std::filesystem::path folder = request.folder("-output");
  Case run_case = load_case(request, team);

  const std::vector<std::string> outputs{"estimates.nc", "estimates.csv", "smoothed.csv",
                                         "forecast.csv", "summary.json",  "case.toml"};
  std::unique_ptr<Feed> feed;
  team.from_root([&] {
    check_output_folder(folder, outputs, run_case.document,
                        request.overwrite);  // before a twin's spin-up, which may be long
    feed = make_feed(run_case);
  });
  const std::unique_ptr<GaussianSumFilter> filter = make_filter(run_case.system, run_case.settings, team);
  std::unique_ptr<Recorder> recorder;
  team.from_root([&] {
    prepare_output_folder(folder, outputs, run_case.document, request.overwrite);
    write_whole_file(folder / "case.toml",
                     fmt::format("{}, with every default filled in. Running it repeats the run.\n{}", written_case_mark,
                                 run_case.document.to_toml()));
    say(fmt::format("{}; {} on {}\n", describe(run_case), counted(feed->times(), "cycle"),
                    counted(team.size(), "MPI rank")));
    recorder = std::make_unique<Recorder>(folder, run_case, feed->times(), filter->smoother());
  });

  const auto record = [&](const Row& row, const Estimate& estimate) { recorder->record(row, estimate); };
  const Failure failure = Failure::of([&] {
    assimilate_all(*filter, team, feed.get(), record);
    team.from_root([&] { recorder->finish_smoothing(); });
    if (run_case.forecast_times.empty()) return;
    filter->forecast(run_case.forecast_times, [&](const Estimate& estimate) {
      if (recorder) recorder->record_forecast(estimate);
    });
  });
  const double peak_bytes = team.maximum(peak_memory());
  team.from_root([&] {
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    const Summary summary{run_case, team, recorder->tally(), filter->clock(), seconds, peak_bytes, failure.message};
    const Failure closing = Failure::of([&] {
      recorder->finish();
      write_whole_file(folder / "summary.json", summary.to_json());
    });
    if (failure && !closing) {
      say(fmt::format("The estimates of {} are in {}\n", counted(recorder->tally().cycles(), "cycle"),
                      folder.string()));
    }
    failure.throw_if_any();
    closing.throw_if_any();
    say(fmt::format("{}Results are in {}\n", summary.to_text(), folder.string()));
  });
}

}  // namespace sutgsf
