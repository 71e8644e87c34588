#pragma once

#include "sutgsf/io/time/series.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// All listed observations of a case, each with its interpolation weights on the state and assigned to an analysis.
/// Ranks other than the leader may have only `ends` and `demand`.
struct Lists {
  struct Origin {
    int source = 0;
    /// Its place in `fields`.
    int field = 0;
    /// The status before the analysis, which may still reject the observation.
    ObservationStatus status = ObservationStatus::used;
    /// If it is averaged with others, the place of their average in `all`; otherwise -1.
    Index average = -1;
  };

  /// The entries in the order of the sources and their rows, each with its origin. The averages follow them, and have
  /// no origin.
  ObservationList all = {};
  std::vector<Origin> origins = {};
  /// For each average, the entries that it was made of.
  std::vector<std::vector<Index>> averaged = {};
  std::vector<std::string> sources = {}, fields = {};
  /// The names of a position's numbers.
  std::vector<std::string> axes = {};

  /// `ends` has the time of each analysis. `order` has the entries of one analysis after another, each sorted by time,
  /// and `starts` says where each analysis begins in it.
  Vector ends = {};
  std::vector<Index> order = {};
  std::vector<Index> starts = {0};

  /// What a filter must be prepared for: the most entries in one analysis, and whether any has a background check.
  struct Demand {
    Index longest = 0;
    bool screened = false;
    bool windows = false;
  } demand;

  /// Sets `ends`. There is one analysis at the end of each window from `start` on, or without a window one at each
  /// distinct time.
  void set_ends(double start, std::optional<double> window);
  /// The analysis that a time belongs to.
  Index analysis_at(double time) const;
  /// Replaces the used entries of a source by one for each analysis and nearest state, at their mean position.
  /// `periods` are those of the axes, as in Space.
  void average(int source, const Vector& periods);
  /// The entry itself if it is a source's row. For an average, it is the member that is most like it.
  Index row_standing_for(Index entry) const;
  /// Fills `order`, `starts` and `demand`.
  void deal();

  std::span<const Index> entries_of(Index analysis) const {
    return std::span(order).subspan(starts[analysis], starts[analysis + 1] - starts[analysis]);
  }
  /// Returns the entries of one analysis, with NaN for the values that are not to be assimilated.
  ObservationList list_of(Index analysis) const;

  /// Two times that differ by no more than this count as the same.
  double rounding = 0;
};

/// Returns a series that has the times of the analyses and no values, for code that needs only a case's times.
std::unique_ptr<Series> times_of(const Lists& lists);

}  // namespace sutgsf
