#include "sutgsf/study/sweep/sweep_tables.hpp"

#include <fmt/ranges.h>

#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/math/statistics.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/run/summary.hpp"

namespace sutgsf {
namespace {

struct Measure {
  const char* name;
  const char* pointer;
};

constexpr std::array<Measure, 7> measures{{{"rmse", "/scores/rmse"},
                                           {"relative_rmse", "/scores/relative_rmse"},
                                           {"spread", "/scores/spread"},
                                           {"log_likelihood", "/log_likelihood"},
                                           {"innovation_ratio", "/diagnostics/innovation_ratio"},
                                           {"model_runs", "/model_runs"},
                                           {"seconds", "/seconds/filter"}}};

class Tables {
 public:
  Tables(const SweepPlan& plan, const std::filesystem::path& folder)
      : plan_(plan), runs_(folder / "runs.csv"), points_(folder / "sweep.csv") {
    for (CsvWriter* table : {&runs_.rows(), &points_.rows()}) {
      table->text("point");
      for (const SweepPlan::Axis& axis : plan.axes) table->text(axis.key);
    }
    runs_.rows().text("repetition");
    if (!plan.varied.empty()) runs_.rows().text(plan.varied);
    runs_.rows().text("status");
    for (const char* name : {"done", "failed", "pending"}) points_.rows().text(name);
    for (const Measure& measure : measures) {
      runs_.rows().text(measure.name);
      for (const char* end : {"_mean", "_std", "_se"}) points_.rows().text(measure.name + std::string(end));
    }
    for (CsvWriter* table : {&runs_.rows(), &points_.rows()}) end_row(*table, "error");
  }

  void add(Index point, const std::vector<TrialResult>& results) {
    for (Index repetition = 0; repetition < plan_.repetitions; ++repetition)
      add_run(point, repetition, results[repetition]);
    const Index done = std::ranges::count_if(results, &TrialResult::done);
    const Index failed = std::ranges::count_if(results, &TrialResult::failed);
    done_ += done;
    failed_ += failed;
    CsvWriter& table = start_row(points_, point);
    for (const Index count : {done, failed, plan_.repetitions - done - failed}) table.whole_number(count);
    for (const Measure& measure : measures) {
      const Sample sample = sample_of(results, measure.pointer);
      table.numbers(std::array{sample.mean, sample.deviation, sample.standard_error});
    }
    const auto failure = std::ranges::find_if(results, &TrialResult::failed);
    end_row(table, failure == results.end() ? "" : failure->error);
    if (done == plan_.repetitions) compare(point, results);
  }

  std::string finish() {
    runs_.commit();
    points_.commit();
    const Index pending = plan_.runs() - done_ - failed_;
    return fmt::format("{} done, {} failed{}.\n{}", counted(done_, "run"), failed_,
                       pending > 0 ? fmt::format(", {} still to do", pending) : "", best_);
  }

 private:
  static Sample sample_of(const std::vector<TrialResult>& results, const char* pointer) {
    Vector values;
    for (const TrialResult& result : results) values.push_back(result[pointer]);
    return describe_sample(values);
  }

  CsvWriter& start_row(WholeCsv& file, Index point) const {
    CsvWriter& table = file.rows();
    table.whole_number(point + 1);
    for (const SweepPlan::Value* value : plan_.values(point))
      value->number ? table.number(*value->number) : table.text(value->text);
    return table;
  }

  static void end_row(CsvWriter& table, const std::string& error) {
    table.line(error);
    table.end_row();
  }

  void add_run(Index point, Index repetition, const TrialResult& result) {
    CsvWriter& table = start_row(runs_, point);
    table.whole_number(repetition + 1);
    if (!plan_.varied.empty()) table.whole_number(plan_.first_seed + repetition);
    table.text(result.status);
    for (const Measure& measure : measures) table.number(result[measure.pointer]);
    end_row(table, result.error);
  }

  /// Keeps this point if it is the best so far: by RMSE if there is a truth, and otherwise by log-likelihood.
  void compare(Index point, const std::vector<TrialResult>& results) {
    const bool scored = !std::isnan(results[0]["/scores/rmse"]);
    const Sample sample = sample_of(results, scored ? "/scores/rmse" : "/log_likelihood");
    const double loss = scored ? sample.mean : -sample.mean;
    if (!(loss < least_loss_)) return;
    least_loss_ = loss;
    std::vector<std::string> settings = plan_.assignments(point, 0);
    settings.resize(plan_.axes.size());
    best_ = fmt::format("{} {:.6g}{}{}{}\n", scored ? "The lowest RMSE is" : "The highest log-likelihood is",
                        sample.mean, results.size() > 1 ? fmt::format(" +- {:.2g}", sample.standard_error) : "",
                        settings.empty() ? "" : ", with ", fmt::join(settings, " "));
  }

  const SweepPlan& plan_;
  WholeCsv runs_, points_;
  Index done_ = 0;
  Index failed_ = 0;
  double least_loss_ = infinity;
  std::string best_;
};

}  // namespace

std::string trial_name(Index point, Index repetition) { return fmt::format("{}-{}", point + 1, repetition + 1); }

std::string write_sweep_tables(const SweepPlan& plan, const Trials& trials) {
  Tables tables(plan, trials.folder());
  std::vector<TrialResult> results(plan.repetitions);
  for (Index point = 0; point < plan.points(); ++point) {
    for (Index r = 0; r < plan.repetitions; ++r) results[r] = trials.result(trial_name(point, r));
    tables.add(point, results);
  }
  return tables.finish();
}

}  // namespace sutgsf
