#pragma once

#include "sutgsf/io/case/case_document.hpp"

namespace sutgsf {

/// The `[sweep]` table. Its points count through the grid with the last key running fastest.
struct SweepPlan {
  static constexpr Index max_runs = 1'000'000;

  struct Value {
    std::string toml;
    /// For a table's cell: the number, or else the text.
    std::optional<double> number;
    std::string text;
  };
  struct Axis {
    std::string key;
    std::vector<Value> values;
  };

  std::vector<Axis> axes;
  Index repetitions = 1;
  /// The key that rises by one with each repetition, and its first value. Empty where the grid has that key.
  std::string varied;
  std::int64_t first_seed = 1;
  bool keeps_estimates = false;
  std::optional<double> timeout;

  Index points() const;
  Index runs() const { return points() * repetitions; }
  /// One for each axis.
  std::vector<const Value*> values(Index point) const;
  /// As for `--set`.
  std::vector<std::string> assignments(Index point, Index repetition) const;
};

/// Throws InputError.
SweepPlan read_sweep(CaseDocument& document);

}  // namespace sutgsf
