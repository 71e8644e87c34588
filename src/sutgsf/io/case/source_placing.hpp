#pragma once

#include <map>

#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/lists/targets.hpp"

namespace sutgsf {

/// Adds the rows of one source after another to a case's lists.
class SourcePlacer {
 public:
  /// Reads `[observation_noise]`. Only observations with times from `from` to `to` are used.
  SourcePlacer(const Section& root, Draft& draft, double from, double to);
  void place(const Source& source);

 private:
  /// What the rows of one observation type in a source measure, and with what offset and error.
  struct Kind {
    /// Null if rows of this type are skipped.
    Target* target = nullptr;
    int field = 0;
    double offset = 0;
    /// The error variance for a row that has none of its own, or NaN if the case gives none.
    double variance = 0;
  };

  void read_noise(const Section& noise);
  double variance_for(const std::string& field) const;
  /// Returns the index of the state with that name, or -1 if there is none.
  Index state_named(const std::string& name) const;
  std::string target_name(const Source& source, const std::string& kind) const;
  Target& target_named(const std::string& name);
  Kind resolve(const Source& source, const std::string& kind);
  std::vector<Kind> resolve_all(const Source& source);
  std::vector<bool> good_flags(const Source& source) const;
  ObservationStatus place_row(const Source& source, Index row, const Kind& kind, bool flagged,
                              ObservationList::Entry& entry);

  Draft& draft_;
  Lists& lists_;
  double from_, to_;
  std::optional<Section> noise_;
  double variance_, bias_ = 0;
  /// The states that DART's identity observations refer to, by the name of the observation type.
  std::unordered_map<std::string, Index> states_;
  std::map<std::string, Target> targets_;
  Stencil stencil_;
  /// The error variance from the current source's own key `std`, if it has that key.
  std::optional<double> own_variance_;
};

}  // namespace sutgsf
