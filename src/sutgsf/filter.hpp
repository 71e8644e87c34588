#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "sutgsf/batch.hpp"
#include "sutgsf/coordinates.hpp"
#include "sutgsf/error.hpp"
#include "sutgsf/estimate.hpp"
#include "sutgsf/gaussian.hpp"
#include "sutgsf/limits.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// An unknown of the model. The functions of a Problem find it after the states, and so do the estimates.
struct Parameter {
  double mean = 0;
  double std = 0;
  /// The standard deviation of its change in a unit of time, or in a step of a discrete model.
  double drift = 0;
};

/// One rank's share of a model that uses MPI itself.
struct ModelPart {
  /// Their indices, in the order of the batch's rows. Every state must be on one rank.
  std::vector<std::int64_t> states = {};
  /// As Problem::batch_model. All ranks of the communicator call it together, with the same points.
  std::function<void(Batch<double> states, double time, double step)> advance = {};
};

/// x_k = model(x_{k-1}) + process noise, and y_k = observe(x_k) + observation noise.
struct Problem {
  std::int64_t states = 0;
  /// Values at each time. The number of states where absent, and 0 where all observations come in lists.
  std::optional<std::int64_t> observations = {};

  /// Advances one state in place from `time` to `time + step`.
  std::function<void(std::span<double> state, double time, double step)> model = {};
  /// Writes every value that the state would give. Where absent, value i observes state i.
  std::function<void(std::span<const double> state, std::span<double> values)> observe = {};
  /// In place of `model` and `observe`: the same for many states at once.
  std::function<void(Batch<double> states, double time, double step)> batch_model = {};
  std::function<void(Batch<const double> states, double time, Batch<double> values)> batch_observe = {};

  Mixture prior = {};
  /// Per unit of time, or per step of a discrete model. Empty for none.
  Mixture process_noise = {};
  Mixture observation_noise = {};
  /// Each value draws its own term of the observation noise, as outliers do.
  bool independent_errors = false;

  /// When the prior holds. At the first observation where absent.
  std::optional<double> prior_time = {};
  /// The longest step, or a discrete model's only one. Without it, one step leads to each observation.
  std::optional<double> dt = {};
  bool discrete = false;
  /// The longest time that a continuous model goes without process noise. Where absent, it gets some after each step.
  std::optional<double> noise_interval = {};

  /// The prior and the process noise leave these out. Bounds and angles count them after the states.
  std::vector<Parameter> parameters = {};
  std::vector<Bound> bounds = {};
  std::vector<Angle> angles = {};
  /// Without an `observe`, the states' angles serve.
  std::vector<Angle> observed_angles = {};
  /// Needed by Options::localization.
  Coordinates coordinates = {};

  /// In place of `model`: opens a model on some of the team's ranks. MPI_Comm_f2c gives their communicator. It may be
  /// called several times, also on one process alone.
  std::function<ModelPart(int communicator)> parallel_model = {};
  /// Heavier than a Gaussian's, for an observation noise of one term. Listed observations have them too.
  Tails observation_tails = {};
};

class Team;

/// The scaled unscented transform Gaussian sum filter, one observation at a time.
class SUTGSF_EXPORT Filter {
 public:
  /// Throws InputError. With a team (see `team_of`) this and every later call is collective, every rank must
  /// give the same problem and options, and every rank gets the same result or the same exception.
  explicit Filter(const Problem& problem, const Options& options = {}, std::shared_ptr<Team> team = nullptr);
  ~Filter();
  Filter(Filter&&) noexcept;
  Filter& operator=(Filter&&) noexcept;

  /// Forecasts to `time` and updates with `values`. NaN marks a missing value, and no values at all give the
  /// forecast alone. In a team, rank 0's arguments count. The estimate is valid until the next call.
  /// `error_scales`, if any, multiply the errors' standard deviations. Several calls may have the same time.
  ///
  /// Throws InputError for bad arguments, which leaves the filter as it was, and RunError, which ends it.
  const Estimate& assimilate(double time, std::span<const double> values, std::span<const double> error_scales = {});

  /// The same with a list, whose entries may lie anywhere on Problem::coordinates, and at any time since the last call.
  /// Estimate::listed says what became of each.
  const Estimate& assimilate_list(double time, std::span<const Observation> observations);

  /// The estimate at each of these later times, in rising order. The filter stays as it is.
  std::vector<Estimate> forecast(std::span<const double> times);

  /// The time, mean and std of the last Options::smoother_lag + 1 times, oldest first, given all values so far.
  std::vector<Estimate> smoothed();

  /// Of all values so far, constants included.
  double log_likelihood() const;
  /// Where the filter stands. Nothing before the first call, unless the prior has a time.
  std::optional<double> time() const;

  /// Writes all that later calls depend on. The file is then whole, or else as it was. In a team, rank 0 writes it.
  void save(const std::string& path);
  /// Goes on from there with the same bits, on any number of ranks, and also after a RunError. Throws InputError, which
  /// leaves the filter as it was, for a damaged file or one of other sizes, noises or options.
  void restore(const std::string& path);

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace sutgsf
