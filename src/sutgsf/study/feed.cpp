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
    series_.read(next_++, row.values);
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

}  // namespace

std::unique_ptr<Feed> make_feed(Case& run_case) {
  if (run_case.twin) return std::make_unique<Twin>(run_case.system, *run_case.twin, run_case.settings.seed);
  return std::make_unique<SeriesFeed>(*run_case.series);
}

}  // namespace sutgsf
