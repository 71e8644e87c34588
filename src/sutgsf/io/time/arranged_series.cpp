#include "sutgsf/io/time/arranged_series.hpp"

#include "sutgsf/io/time/shared_time.hpp"

namespace sutgsf {
namespace {

Range rows_at(const Vector& times, double time) {
  const auto [first, end] = std::equal_range(times.begin(), times.end(), time);
  return {first - times.begin(), end - first};
}

/// The rows of inputs at a time, if they differ. Each then belongs to one row of observations, as the case's reader has
/// checked. Otherwise the range is empty.
Range inputs_by_row(const Inputs& inputs, double time) {
  const Range rows = rows_at(inputs.times, time);
  for (Index row = rows.first + 1; row < rows.end(); ++row) {
    if (!std::ranges::equal(inputs.values.row(row), inputs.values.row(rows.first))) return rows;
  }
  return {};
}

class ArrangedSeries final : public Series {
 public:
  ArrangedSeries(std::unique_ptr<Series> filed, const Network& network, bool logarithmic, Inputs& inputs)
      : filed_(std::move(filed)), typicality_(network, logarithmic) {
    names = filed_->names;
    grid = std::move(filed_->grid);
    const Distribution& errors = network.errors;
    const bool separable = !errors.correlated() && (errors.terms.size() == 1 || errors.independent);
    for (Range rows; rows.end() < filed_->rows();) {
      const double time = filed_->times[rows.end()];
      rows = rows_at(filed_->times, time);
      const Range paired = inputs_by_row(inputs, time);
      if (rows.count == 1) {
        origins_.push_back({rows});
      } else if (separable && paired.count == 0) {
        add_regrouped(rows);
      } else {
        add_whole(rows, inputs, paired);
      }
      times.resize(origins_.size(), time);
    }
  }

  void read(Index row, Vector& values, Vector& errors) override {
    std::array<Lazy<double>, 2> opened;
    open(row, opened[0], opened[1]);
    values = std::move(opened[0].held());
    errors = std::move(opened[1].held());
  }

  void open(Index row, Lazy<double>& values, Lazy<double>& errors) override {
    const auto [rows, rank] = origins_[row];
    if (rows.count == 1) {
      filed_->open(rows.first, values, errors);
      return;
    }
    if (!opened_ || opened_first_ != rows.first) opened_ = std::make_shared<SharedTime>(*filed_, rows, typicality_);
    opened_first_ = rows.first;
    values = {names.size(), [time = opened_, rank = rank](Index j) { return time->reading(j, rank).value; }};
    errors = {opened_->has_error_sizes() ? names.size() : 0,
              [time = opened_, rank = rank](Index j) { return time->reading(j, rank).error_size; }};
  }

  std::string place(Index row) const override { return filed_->place(origins_[row].rows.first); }
  std::string describe(const TimeAxis& axis) const override { return filed_->describe(axis); }
  Series& as_filed() override { return *filed_; }
  Index place_of_input(Index filed_row) const override {
    const auto moved = moved_inputs_.find(filed_row);
    return moved == moved_inputs_.end() ? filed_row : moved->second;
  }

 private:
  /// One row of the file as it stands; or of several rows, each column's value of that rank in typicality.
  struct Origin {
    Range rows;
    Index rank = 0;
  };

  void add_regrouped(Range rows) {
    const Index needed = std::max<Index>(SharedTime(*filed_, rows, typicality_).most_in_a_column(), 1);
    for (Index rank = 0; rank < needed; ++rank) origins_.push_back({rows, rank});
  }

  void add_whole(Range rows, Inputs& inputs, Range paired) {
    std::vector<Vector> own_inputs(rows.count);
    for (Index k = 0; k < paired.count; ++k) {
      const ConstSpan row = inputs.values.row(paired.first + k);
      own_inputs[k].assign(row.begin(), row.end());
    }
    const std::vector<Index> order = SharedTime(*filed_, rows, typicality_).order_of_rows(own_inputs);
    for (const Index k : order) origins_.push_back({{rows.first + k, 1}});
    for (Index k = 0; k < paired.count; ++k) {
      std::ranges::copy(own_inputs[order[k]], inputs.values.row(paired.first + k).begin());
      moved_inputs_[paired.first + order[k]] = paired.first + k;
    }
  }

  std::unique_ptr<Series> filed_;
  Typicality typicality_;
  std::vector<Origin> origins_;
  std::map<Index, Index> moved_inputs_;
  /// The time that was opened last, and its first row in the file.
  std::shared_ptr<SharedTime> opened_;
  Index opened_first_ = 0;
};

}  // namespace

std::unique_ptr<Series> arrange_shared_times(std::unique_ptr<Series> filed, const Network& network, bool logarithmic,
                                             Inputs& inputs) {
  if (std::ranges::adjacent_find(filed->times) == filed->times.end()) return filed;
  return std::make_unique<ArrangedSeries>(std::move(filed), network, logarithmic, inputs);
}

}  // namespace sutgsf
