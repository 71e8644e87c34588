#include "sutgsf/study/feed.hpp"

#include "sutgsf/study/twin.hpp"

namespace sutgsf {
namespace {

class SeriesFeed final : public Feed {
 public:
  explicit SeriesFeed(Series& series) : series_(series) {}

  bool next(Row& row) override {
    if (next_ == series_.rows()) return false;
    row.time = series_.times[next_];
    row.ends_time = ends_time(next_);
    series_.read(next_, row.values, row.errors);
    if (std::ranges::any_of(row.values, [](double value) { return std::isinf(value); })) {
      throw InputError(fmt::format("{}: a value is infinite", series_.place(next_)));
    }
    ++next_;
    return true;
  }

  Index times() const override {
    Index count = 0;
    for (Index row = 0; row < series_.rows(); ++row) count += ends_time(row) ? 1 : 0;
    return count;
  }

 private:
  bool ends_time(Index row) const { return row + 1 == series_.rows() || series_.times[row + 1] != series_.times[row]; }

  Series& series_;
  Index next_ = 0;
};

class LogarithmFeed final : public Feed {
 public:
  explicit LogarithmFeed(std::unique_ptr<Feed> raw) : raw_(std::move(raw)) {}

  bool next(Row& row) override {
    if (!raw_->next(row)) return false;
    for (double& value : row.values) value = std::log(value);
    return true;
  }
  Index times() const override { return raw_->times(); }

 private:
  std::unique_ptr<Feed> raw_;
};

}  // namespace

std::unique_ptr<Feed> make_feed(Case& run_case) {
  return run_case.logarithmic ? std::make_unique<LogarithmFeed>(make_raw_feed(run_case)) : make_raw_feed(run_case);
}

std::unique_ptr<Feed> make_raw_feed(Case& run_case) {
  if (run_case.twin) return std::make_unique<Twin>(run_case, *run_case.twin);
  return std::make_unique<SeriesFeed>(*run_case.series);
}

}  // namespace sutgsf
