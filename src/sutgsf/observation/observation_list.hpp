#pragma once

#include <array>
#include <cmath>

#include "sutgsf/observation/observation_set.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {

/// Observations that each have their own time, place and error.
struct ObservationList {
  struct Entry {
    double time = 0;
    /// NaN for an entry that is only to be predicted.
    double value = 0;
    double variance = 1;
    std::array<double, 3> position = {};
    /// NaN where the entry has no level.
    double level = 0;
    /// Zero stands for the filter's own half-width.
    double half_width = 0;
    /// The background check's limit, in standard deviations. Zero means that there is no check.
    double reject = 0;

    bool is_too_far(double mean, double std) const {
      return reject > 0 && std::abs(value - mean) > reject * std::sqrt(std * std + variance);
    }
  };

  /// A term of every error's mixture, in units of the entry's standard deviation.
  struct ErrorTerm {
    double weight = 1;
    double mean = 0;
    double variance = 1;
  };

  std::vector<Entry> entries = {};
  SparseOperator weights = {};
  std::vector<ErrorTerm> errors = std::vector<ErrorTerm>(1);
  bool independent = false;
  Tails tails = {};
  /// Set where this list is an excerpt of the leader's. `to_set` must then take all of its entries.
  Excerpt excerpt = {};

  Index size() const { return std::ssize(entries); }
  /// Gives every entry the shape of those errors at one of their places. Throws KeyError.
  void shape_errors(const Distribution& like, Index place = 0);
  void append(const Entry& entry, std::span<const Weighted> stencil) {
    entries.push_back(entry);
    weights.append(stencil);
  }
  ObservationList part(Range which) const;
  /// These entries on a network of their own, in a space of so many dimensions. Those more than `rounding` before
  /// `time` keep their times.
  ObservationSet to_set(Range part, double time, int dimensions, std::span<const Angle> angles = {},
                        double rounding = 0) const;
  void transfer(Packet& packet) { packet(entries, weights, errors, independent, tails); }
};

}  // namespace sutgsf
