#pragma once

#include "sutgsf/filter/setup/system.hpp"

namespace sutgsf {

/// What is known beforehand of the times that a filter will meet.
struct Workload {
  /// The most observation times, and the most cycles, that lie within the smoother's lag.
  Index records = 1;
  Index cycles = 1;
  bool unobserved_cycles = true;
  bool missing_values = true;
  /// The longest list of observations, and whether there is a background check.
  Index listed = 0;
  bool screened = false;
  /// Whether every rank gets the whole estimate. If not, a rank in bands gets its own rows, and the leader alone the
  /// results by observation.
  bool estimates_on_all = true;
  /// The most stretches of process noise between two times.
  Index pieces = 1;
  /// Whether lists come in windows, and whether each of their errors draws its own term of a mixture.
  bool windows = false;
  bool independent_errors = false;
};

/// Whether the filter can afford a term of the process noise in full. Otherwise it draws a root of its own rank.
bool has_exact_root(const Distribution::Term& noise, const Settings& settings);

/// The cycle that one rank's buffers are sized for. A larger one makes them grow.
struct Sizes {
  /// The least sizes, which hold whatever is observed.
  Sizes(Index state_count, const Settings& settings);
  Sizes(const System& system, const Settings& settings, const Workload& expected);

  Index states = 0;
  Index directions = 0;
  Index components = 1;
  Index observations = 0;
  Index bounds = 0;
  Index noise_terms = 0;
  Index noise_columns = 0;
  Index error_branches = 1;
  bool banded = false;
  bool mixture_prior = false;
  bool linear_model = true;
  bool linear_operator = true;
  /// Each observation is one state, with an error of its own.
  bool selects_states = true;
  /// The observations are all the states, in their order.
  bool observes_in_order = true;
  bool correlated_errors = false;
  bool independent_errors = false;
  Workload workload = {.unobserved_cycles = false, .missing_values = false};

  int ranks = 1;
  int rank = 0;
  /// Whether this rank holds rows of the estimate between cycles.
  bool leader = true;
  /// The components that this rank runs.
  Range own = {0, 1};

  bool linear() const { return linear_model && linear_operator; }
};

}  // namespace sutgsf
