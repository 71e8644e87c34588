#include "sutgsf/io/results/track.hpp"

#include "sutgsf/io/results/stored_estimates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Track::Track(NetcdfWriter& file, Layout layout, const TimeAxis& axis, const std::filesystem::path& table)
    : file_(file), layout_(std::move(layout)), axis_(axis) {
  if (layout_.names.empty() || std::ssize(layout_.names) > max_csv_names) return;
  CsvWriter& csv = table_.emplace(table);
  csv.text("time");
  for (const char* suffix : {"_mean", "_std"}) {
    for (const std::string& name : layout_.names.all()) csv.text(name + suffix);
  }
  csv.end_row();
}

void Track::append(const Estimate& estimate) {
  const Vector& mean = layout_.of_observations ? estimate.observation_mean : estimate.mean;
  const Vector& std = layout_.of_observations ? estimate.observation_std : estimate.std;
  layout_.mean.write(file_, records_, mean);
  layout_.std.write(file_, records_++, std);
  add_row(estimate.time, mean, std);
}

void Track::add_row(double time, ConstSpan mean, ConstSpan std) {
  if (!table_) return;
  if (axis_.dated) {
    table_->text(axis_.text(time));
  } else {
    table_->number(axis_.as_stamped(time));
  }
  table_->numbers(mean);
  table_->numbers(std);
  table_->end_row();
}

void Track::write_unknown(Index record) {
  unknown_.resize(layout_.names.size(), not_a_number);
  for (const StateVariables::Variable* variable : {&layout_.mean, &layout_.std})
    variable->write(file_, record, unknown_, true);
}

void Track::keep(const StoredEstimates& stored, ConstSpan times) {
  records_ = std::ssize(times);
  for (Index record = 0; table_ && record < records_; ++record)
    add_row(times[record], layout_.mean.read(stored, record), layout_.std.read(stored, record));
}

void Track::flush() {
  if (table_) table_->flush();
}

void Track::close() {
  if (table_) table_->close();
}

}  // namespace sutgsf
