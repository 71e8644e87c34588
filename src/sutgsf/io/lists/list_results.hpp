#pragma once

#include <filesystem>

#include "sutgsf/io/lists/lists.hpp"

namespace sutgsf {

/// What has become of the listed observations so far.
class ListResults {
 public:
  /// Of one source and field. The departures are the values minus the forecast's, over the used ones.
  struct Figures {
    std::string source, field;
    /// By status.
    std::array<Index, 5> counts = {};
    double bias = 0;
    /// Root mean squares: of the departures; of those from the analysis; of the forecast's spread; of the errors.
    double departure = 0, residual = 0, spread = 0, error = 0;
  };

  /// Of the next analysis.
  void add(std::span<const ObservationResult> results) {
    results_.insert(results_.end(), results.begin(), results.end());
  }
  void transfer(Packet& packet);

  std::vector<Figures> figures(const Lists& lists) const;
  /// The same as a table for the screen.
  std::string describe(const Lists& lists) const;
  /// observations.nc. Throws RunError.
  void write(const std::filesystem::path& path, const Lists& lists, const TimeAxis& axis) const;

 private:
  /// By origin. Nothing for one that no analysis has reached yet.
  std::vector<std::optional<ObservationResult>> by_origin(const Lists& lists) const;

  /// In the order in which the lists are dealt out, which later rows do not change.
  std::vector<ObservationResult> results_;
};

inline constexpr std::array<const char*, 5> status_names{"used", "missing", "outside", "flagged", "rejected"};

}  // namespace sutgsf
