#pragma once

#include <filesystem>

#include "sutgsf/io/lists/lists.hpp"

namespace sutgsf {

/// What has become of the listed observations so far.
class ListResults {
 public:
  /// The statistics of the observations of one source and field. A departure is the observed value minus the
  /// forecast's. All but the counts are taken over the used observations.
  struct Figures {
    std::string source, field;
    /// The number of observations with each status.
    std::array<Index, 5> counts = {};
    double bias = 0;
    /// The root mean squares of the departures from the forecast, of the departures from the analysis, of the
    /// forecast's spread, and of the errors' standard deviations.
    double departure = 0, residual = 0, spread = 0, error = 0;
  };

  /// Appends the results of the next analysis.
  void add(std::span<const ObservationResult> results) {
    results_.insert(results_.end(), results.begin(), results.end());
  }
  void transfer(Packet& packet);

  std::vector<Figures> figures(const Lists& lists) const;
  /// Returns the figures as a table for the screen.
  std::string describe(const Lists& lists) const;
  /// Writes observations.nc. Throws RunError.
  void write(const std::filesystem::path& path, const Lists& lists, const TimeAxis& axis) const;

 private:
  /// Returns a result for each row of the sources, in their order. It is empty for a row that no analysis has reached
  /// yet.
  std::vector<std::optional<ObservationResult>> by_origin(const Lists& lists) const;

  /// In the order of `Lists::order`, which stays the same when rows at later times are added.
  std::vector<ObservationResult> results_;
};

inline constexpr std::array<const char*, 5> status_names{"used", "missing", "outside", "flagged", "rejected"};

}  // namespace sutgsf
