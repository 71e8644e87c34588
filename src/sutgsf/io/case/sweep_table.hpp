#pragma once

#include "sutgsf/io/case/case_document.hpp"

namespace sutgsf {

/// The `[sweep]` table. Its points are numbered through the grid with the last key running fastest.
struct SweepPlan {
  static constexpr Index max_runs = 1'000'000;

  struct Value {
    std::string toml;
    /// The value as the result tables show it: `number` if it is one, and otherwise `text`.
    std::optional<double> number;
    std::string text;
  };
  struct Axis {
    std::string key;
    std::vector<Value> values;
  };

  std::vector<Axis> axes;
  Index repetitions = 1;
  /// The seed's key, which increases by one with each repetition, and its first value. The key is empty if the grid
  /// sweeps it.
  std::string varied;
  std::int64_t first_seed = 1;
  bool keeps_estimates = false;
  std::optional<double> timeout;

  Index points() const;
  Index runs() const { return points() * repetitions; }
  /// Returns the point's value on each axis.
  std::vector<const Value*> values(Index point) const;
  /// Returns the settings of one run as KEY=VALUE, in the form that `--set` takes.
  std::vector<std::string> assignments(Index point, Index repetition) const;
};

/// Throws InputError.
SweepPlan read_sweep(CaseDocument& document);

}  // namespace sutgsf
