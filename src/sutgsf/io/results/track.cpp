#include "sutgsf/io/results/track.hpp"

#include "sutgsf/io/results/stored_estimates.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Track::Track(NetcdfWriter& file, Layout layout, const TimeAxis& axis, const std::filesystem::path& table)
    : file_(file), layout_(std::move(layout)), axis_(axis) {
  if (table.empty() || layout_.names.empty() || std::ssize(layout_.names) > max_csv_names) return;
  CsvWriter& csv = table_.emplace(table);
  csv.text("time");
  for (const char* suffix : {"_mean", "_std"}) {
    for (const std::string& name : layout_.names.all()) csv.text(name + suffix);
  }
  csv.end_row();
}

void Track::write(Index record, const WholeEstimate& estimate) {
  const Pieces mean = layout_.of_observations ? pieces_of(estimate.own.observation_mean) : estimate.mean;
  const Pieces std = layout_.of_observations ? pieces_of(estimate.own.observation_std) : estimate.std;
  layout_.mean.write(file_, record, mean);
  layout_.std.write(file_, record, std);
  if (!table_) return;
  const Index size = layout_.names.size();
  if (record > rows_) {
    waiting_[record] = {estimate.own.time, whole_of(mean, size), whole_of(std, size)};
    return;
  }
  add_row(estimate.own.time, mean({0, size}), std({0, size}));
  while (const auto next = waiting_.extract(rows_)) add_row(next.mapped().time, next.mapped().mean, next.mapped().std);
}

void Track::add_row(double time, ConstSpan mean, ConstSpan std) {
  if (!table_) return;
  ++rows_;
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
  const Vector unknown(std::min(layout_.names.size(), piece_length), not_a_number);
  for (const StateVariables::Variable* variable : {&layout_.mean, &layout_.std})
    variable->write(file_, record, [&](Range piece) { return ConstSpan(unknown).first(piece.count); }, true);
}

void Track::keep(const StoredEstimates& stored, ConstSpan times) {
  for (Index record = 0; table_ && record < std::ssize(times); ++record)
    add_row(times[record], layout_.mean.read(stored, record), layout_.std.read(stored, record));
}

void Track::flush() {
  if (table_) table_->flush();
}

void Track::close() {
  if (table_) table_->close();
}

}  // namespace sutgsf
