#include "sutgsf/study/run/feed.hpp"

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/fingerprint.hpp"
#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/observation/network_part.hpp"
#include "sutgsf/study/run/twin.hpp"

namespace sutgsf {
namespace {

class SeriesFeed final : public Feed {
 public:
  SeriesFeed(Case& run_case, Team& team, bool in_parts)
      : case_(run_case),
        team_(team),
        series_(*run_case.series),
        filed_(series_.as_filed()),
        lists_(run_case.lists.get()),
        in_parts_(in_parts) {
    if (!team.is_leader()) return;
    for (Index j = 0; j < series_.names.size(); ++j) checksum_.add_bytes(fold(series_.names[j]) + '\n');
    // Dates are converted to times since the first one, so only the origin shows whether all of them were shifted.
    if (run_case.time_axis.dated) checksum_.add(static_cast<double>(run_case.time_axis.model.origin));
  }

  bool next(Row& row) override {
    bool more = false;
    Index present = 0;
    team_.from_leader([&] { more = read(row, present); }, more, present, next_, row.time);
    if (more && lists_ != nullptr && !row.list) row.list.emplace();
    if (!more || !in_parts_) return more;
    row.in_parts = {.network = case_.system.network, .time = row.time, .elsewhere = present};
    row.in_parts->scatter = [this](Peers& /*peers*/, std::span<const Index> places, Vector& values, Vector& errors) {
      if (!team_.is_leader()) series_.open(next_ - 1, values_, errors_);
      values = at_places(values_, places);
      errors = at_places(errors_, places);
    };
    return true;
  }

  void transfer(Packet& packet) override {
    packet.reading() ? skip_assimilated(packet) : packet(checked_, checksum_.value);
  }

  Index times() const override {
    Index count = 0;
    for (Index row = 0; row < series_.rows(); ++row) count += ends_time(series_, row) ? 1 : 0;
    return count;
  }

 private:
  /// Runs on the leader, which goes through the whole row even if the ranks take it in parts. Sets `present` to the
  /// number of values that are not missing.
  bool read(Row& row, Index& present) {
    if (next_ == series_.rows()) return false;
    row.time = series_.times[next_];
    row.ends_time = ends_time(series_, next_);
    series_.open(next_, values_, errors_);
    if (lists_ != nullptr) add_to_checksum(row.list.emplace(lists_->list_of(next_)));
    if (!in_parts_) {
      row.values = values_.held();
      row.errors = errors_.held();
    }
    if (ends_time(filed_, checked_)) {
      present = check_next_row(values_, errors_);  // the time's only row, which need not be read twice
    } else {
      present = std::count_if(values_.begin(), values_.end(), [](double value) { return !std::isnan(value); });
      if (row.ends_time) check_shared_time(row.time);
    }
    ++next_;
    return true;
  }

  /// Adds the file's next row, which has these values, to the checksum. Returns how many of them are present.
  Index check_next_row(const Lazy<double>& values, const Lazy<double>& errors) {
    Index present = 0;
    checksum_.add(std::array{filed_.times[checked_], ends_time(filed_, checked_) ? 1.0 : 0.0});
    checksum_.add_all({values.size(), [&](Index j) {
                         const double value = values[j];
                         if (std::isinf(value))
                           throw InputError(fmt::format("{}: a value is infinite", filed_.place(checked_)));
                         present += std::isnan(value) ? 0 : 1;
                         return value;
                       }});
    checksum_.add_all(errors);
    ++checked_;
    return present;
  }

  void check_shared_time(double time) {
    Lazy<double> values;
    Lazy<double> errors;
    while (checked_ < filed_.rows() && filed_.times[checked_] == time) {
      filed_.open(checked_, values, errors);
      check_next_row(values, errors);
    }
  }

  void skip_assimilated(Packet& saved) {
    Index rows = 0;
    Checksum expected;
    saved(rows, expected.value);
    Index present = 0;
    for (Row row; checked_ < rows && read(row, present);) {
    }
    if (rows == 0 || (checked_ == rows && checksum_.value == expected.value)) return;
    throw case_.document.locate(KeyError(
        "observations.file", fmt::format("its columns or its earliest {} rows are not those that the checkpoint has "
                                         "assimilated, and only later times may be added: put them back, {}",
                                         rows, resume_remedy)));
  }

  /// An average counts with the place of one of its members, as it does in the checkpoints of release 0.2.
  void add_to_checksum(const ObservationList& list) {
    const std::span<const Index> numbers = lists_->entries_of(next_);
    for (Index j = 0; j < list.size(); ++j) {
      const ObservationList::Entry& entry = list.entries[j];
      const ObservationList::Entry& place = lists_->all.entries[lists_->row_standing_for(numbers[j])];
      const auto state = static_cast<double>(heaviest(list.weights.stencil(j)));
      checksum_.add(std::array{entry.time, entry.value, entry.variance, place.position[0], place.position[1],
                               place.position[2], place.level, state});
    }
  }

  static bool ends_time(const Series& series, Index row) {
    return row + 1 == series.rows() || series.times[row + 1] != series.times[row];
  }

  const Case& case_;
  Team& team_;
  Series& series_;
  Series& filed_;
  const Lists* lists_;
  bool in_parts_;
  Lazy<double> values_, errors_;
  Index next_ = 0;
  /// A checkpoint counts the rows as the file has them, and has a checksum of those at the times that are complete.
  Index checked_ = 0;
  Checksum checksum_;
};

class LogarithmFeed final : public Feed {
 public:
  explicit LogarithmFeed(std::unique_ptr<Feed> raw) : raw_(std::move(raw)) {}

  bool next(Row& row) override {
    if (!raw_->next(row)) return false;
    row.untransformed = row.values;
    for (double& value : row.values) value = std::log(value);
    if (!row.in_parts) return true;
    row.in_parts->scatter = [raw = row.in_parts->scatter](Peers& peers, std::span<const Index> places, Vector& values,
                                                          Vector& errors) {
      raw(peers, places, values, errors);
      for (double& value : values) value = std::log(value);
    };
    return true;
  }
  Index times() const override { return raw_->times(); }
  void transfer(Packet& packet) override { raw_->transfer(packet); }

 private:
  std::unique_ptr<Feed> raw_;
};

std::unique_ptr<Feed> raw_feed(Case& run_case, Team& team, bool resuming) {
  const bool in_parts = team.size() > 1 && run_case.reads_rows_in_parts();
  if (run_case.twin) return std::make_unique<Twin>(run_case, *run_case.twin, team, resuming);
  return std::make_unique<SeriesFeed>(run_case, team, in_parts);
}

Team& team_of_one() {
  static Team alone;
  return alone;
}

}  // namespace

std::unique_ptr<Feed> make_feed(Case& run_case, Team& team, bool resuming) {
  std::unique_ptr<Feed> raw = raw_feed(run_case, team, resuming);
  return run_case.logarithmic ? std::make_unique<LogarithmFeed>(std::move(raw)) : std::move(raw);
}

std::unique_ptr<Feed> make_raw_feed(Case& run_case) { return raw_feed(run_case, team_of_one(), false); }
std::unique_ptr<Feed> make_lone_feed(Case& run_case) { return make_feed(run_case, team_of_one()); }

}  // namespace sutgsf
