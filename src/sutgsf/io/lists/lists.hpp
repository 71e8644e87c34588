#pragma once

#include "sutgsf/io/time/series.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// All listed observations of a case, placed on the state and dealt out to the analyses. Ranks other than the leader
/// may have only the ends and the demand.
struct Lists {
  struct Origin {
    int source = 0;
    /// In `fields`.
    int field = 0;
    /// As far as it is known beforehand.
    ObservationStatus status = ObservationStatus::used;
    /// The entry that stands for it, where it is averaged with others.
    Index average = -1;
  };

  /// In the order of sources and rows. Averages follow, and have no origin.
  ObservationList all = {};
  std::vector<Origin> origins = {};
  /// For each average, the entries that it was made of.
  std::vector<std::vector<Index>> averaged = {};
  std::vector<std::string> sources = {}, fields = {};
  /// The names of a position's numbers.
  std::vector<std::string> axes = {};

  /// The analyses' times, and their entries: one analysis after another, each by rising time.
  Vector ends = {};
  std::vector<Index> order = {};
  std::vector<Index> starts = {0};

  /// What they ask of a filter.
  struct Demand {
    Index longest = 0;
    bool screened = false;
    bool windows = false;
  } demand;

  /// One analysis at the end of each window from `start` on; without a window, at each distinct time.
  void set_ends(double start, std::optional<double> window);
  /// The analysis that a time belongs to.
  Index analysis_at(double time) const;
  /// Replaces the used entries of a source by one for each analysis and nearest state.
  void average(int source);
  /// Puts each average at the mean position of its members. `average` does that for a sphere or a plane, so only a
  /// space with periods needs another call.
  void locate_averages(const Space& space);
  /// The entry itself if it is a source's row. For an average, it is the member that is most like it.
  Index row_standing_for(Index entry) const;
  /// Fills `order`, `starts` and `demand`.
  void deal();

  std::span<const Index> entries_of(Index analysis) const {
    return std::span(order).subspan(starts[analysis], starts[analysis + 1] - starts[analysis]);
  }
  /// With NaN for the values that are not to be used.
  ObservationList list_of(Index analysis) const;

  /// Of the time: what counts as the same.
  double rounding = 0;
};

/// The analyses' times, for whatever asks a case for its times.
std::unique_ptr<Series> times_of(const Lists& lists);

}  // namespace sutgsf
