#include "sutgsf/study/run/feed.hpp"

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/fingerprint.hpp"
#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/study/run/twin.hpp"

namespace sutgsf {
namespace {

class SeriesFeed final : public Feed {
 public:
  SeriesFeed(Case& run_case, Packet* saved) : series_(*run_case.series), lists_(run_case.lists.get()) {
    for (Index j = 0; j < series_.names.size(); ++j) checksum_.add_bytes(fold(series_.names[j]) + '\n');
    // Dates become times from the first one, so a shift of them all shows here alone.
    if (run_case.time_axis.dated) checksum_.add(static_cast<double>(run_case.time_axis.model.origin));
    if (saved != nullptr) skip_assimilated(run_case, *saved);
  }

  bool next(Row& row) override {
    if (next_ == series_.rows()) return false;
    row.time = series_.times[next_];
    row.ends_time = ends_time(next_);
    series_.read(next_, row.values, row.errors);
    if (std::ranges::any_of(row.values, [](double value) { return std::isinf(value); })) {
      throw InputError(fmt::format("{}: a value is infinite", series_.place(next_)));
    }
    if (lists_ != nullptr) add_to_checksum(row.list.emplace(lists_->list_of(next_)));
    ++next_;
    checksum_.add(std::array{row.time, row.ends_time ? 1.0 : 0.0});
    checksum_.add(row.values);
    checksum_.add(row.errors);
    return true;
  }

  void save(Packet& packet) override { packet(next_, checksum_.value); }

  Index times() const override {
    Index count = 0;
    for (Index row = 0; row < series_.rows(); ++row) count += ends_time(row) ? 1 : 0;
    return count;
  }

 private:
  void skip_assimilated(const Case& run_case, Packet& saved) {
    Index rows = 0;
    Checksum expected;
    saved(rows, expected.value);
    for (Row row; next_ < rows && next(row);) {
    }
    if (rows == 0 || (next_ == rows && checksum_.value == expected.value)) return;
    throw run_case.document.locate(KeyError(
        "observations.file", fmt::format("its columns or its earliest {} rows are not those that the checkpoint has "
                                         "assimilated, and only later times may be added: put them back, {}",
                                         rows, resume_remedy)));
  }

  void add_to_checksum(const ObservationList& list) {
    for (Index j = 0; j < list.size(); ++j) {
      const ObservationList::Entry& entry = list.entries[j];
      const auto state = static_cast<double>(heaviest(list.weights.stencil(j)));
      checksum_.add(std::array{entry.time, entry.value, entry.variance, entry.position[0], entry.position[1],
                               entry.position[2], entry.level, state});
    }
  }

  bool ends_time(Index row) const { return row + 1 == series_.rows() || series_.times[row + 1] != series_.times[row]; }

  Series& series_;
  const Lists* lists_;
  Index next_ = 0;
  /// Of the rows so far.
  Checksum checksum_;
};

class LogarithmFeed final : public Feed {
 public:
  explicit LogarithmFeed(std::unique_ptr<Feed> raw) : raw_(std::move(raw)) {}

  bool next(Row& row) override {
    if (!raw_->next(row)) return false;
    row.untransformed = row.values;
    for (double& value : row.values) value = std::log(value);
    return true;
  }
  Index times() const override { return raw_->times(); }
  void save(Packet& packet) override { raw_->save(packet); }

 private:
  std::unique_ptr<Feed> raw_;
};

}  // namespace

std::unique_ptr<Feed> make_feed(Case& run_case, Packet* saved) {
  std::unique_ptr<Feed> raw = make_raw_feed(run_case, saved);
  return run_case.logarithmic ? std::make_unique<LogarithmFeed>(std::move(raw)) : std::move(raw);
}

std::unique_ptr<Feed> make_raw_feed(Case& run_case, Packet* saved) {
  if (run_case.twin) return std::make_unique<Twin>(run_case, *run_case.twin, saved);
  return std::make_unique<SeriesFeed>(run_case, saved);
}

}  // namespace sutgsf
