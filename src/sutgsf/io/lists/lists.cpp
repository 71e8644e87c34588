#include "sutgsf/io/lists/lists.hpp"

#include <map>
#include <numeric>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/io/lists/averages.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class AnalysisTimes final : public Series {
 public:
  explicit AnalysisTimes(const Lists& lists) : lists_(lists) { times = lists.ends; }

  void read(Index /*row*/, Vector& values, Vector& /*errors*/) override { values.clear(); }
  std::string place(Index row) const override {
    const std::span<const Index> entries = lists_.entries_of(row);
    const Index entry = entries.empty() ? 0 : std::ranges::min(entries);
    return fmt::format("{}, without filter.window",
                       lists_.sources[entry < std::ssize(lists_.origins) ? lists_.origins[entry].source : 0]);
  }

 private:
  const Lists& lists_;
};

}  // namespace

void Lists::set_ends(double start, std::optional<double> window) {
  constexpr double most_windows = 1e7;
  for (const ObservationList::Entry& entry : all.entries) {
    if (entry.time >= start - rounding) ends.push_back(std::max(entry.time, start));
  }
  std::ranges::sort(ends);
  if (ends.empty()) throw KeyError("prior.time", "is after the last observation");
  if (!window) {
    // Sources may count time in different units, so the same time may have been rounded differently.
    rounding = 4e-16 * std::max(std::abs(ends.front()), std::abs(ends.back()));
    ends.erase(
        std::unique(ends.begin(), ends.end(), [&](double first, double later) { return later - first <= rounding; }),
        ends.end());
    return;
  }
  rounding = 1e-6 * *window;
  const double count = std::max(std::ceil((ends.back() - start - rounding) / *window), 1.0);
  require(count <= most_windows, "filter.window", *window,
          fmt::format("long enough for at most {:.0f} windows", most_windows));
  ends.resize(static_cast<std::size_t>(count));
  for (std::size_t k = 0; k < ends.size(); ++k) ends[k] = start + static_cast<double>(k + 1) * *window;
}

Index Lists::analysis_at(double time) const {
  return std::min(std::ranges::lower_bound(ends, time - rounding) - ends.begin(), std::ssize(ends) - 1);
}

void Lists::average(int source, const Vector& periods) {
  const Space space{.periods = periods, .spherical = axes == std::vector<std::string>{"lat", "lon"}};
  std::map<std::pair<Index, Index>, std::vector<Index>> cells;
  for (Index j = 0; j < std::ssize(origins); ++j) {
    if (origins[j].source != source || origins[j].status != ObservationStatus::used) continue;
    cells[{analysis_at(all.entries[j].time), heaviest(all.weights.stencil(j))}].push_back(j);
  }
  for (const auto& [cell, members] : cells) {
    if (members.size() < 2) continue;
    for (const Index j : members) origins[j].average = all.size();
    append_average(all, members);
    all.entries.back().position = mean_position(all, members, space);
    averaged.push_back(members);
  }
}

Index Lists::row_standing_for(Index entry) const {
  return entry < std::ssize(origins) ? entry : nearest_member(all, averaged[entry - origins.size()], entry);
}

void Lists::deal() {
  for (Index j = 0; j < all.size(); ++j) {
    if (!all.weights.stencil(j).empty()) order.push_back(j);
  }
  // `analyze` also takes observations without a time, which are sorted as if they were at the last analysis.
  std::ranges::stable_sort(order, {}, [&](Index j) { return std::fmin(all.entries[j].time, ends.back()); });
  starts.assign(ends.size() + 1, 0);
  for (const Index j : order) ++starts[analysis_at(all.entries[j].time) + 1];
  demand = {std::ranges::max(starts),
            std::ranges::any_of(all.entries, [](const ObservationList::Entry& entry) { return entry.reject > 0; })};
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

ObservationList Lists::list_of(Index analysis) const {
  ObservationList list{.errors = all.errors, .independent = all.independent, .tails = all.tails};
  for (const Index j : entries_of(analysis)) {
    ObservationList::Entry entry = all.entries[j];
    if (j < std::ssize(origins) && (origins[j].status != ObservationStatus::used || origins[j].average >= 0))
      entry.value = not_a_number;
    if (!(entry.time < ends[analysis] - rounding)) entry.time = ends[analysis];
    list.append(entry, all.weights.stencil(j));
  }
  return list;
}

std::unique_ptr<Series> times_of(const Lists& lists) { return std::make_unique<AnalysisTimes>(lists); }

}  // namespace sutgsf
