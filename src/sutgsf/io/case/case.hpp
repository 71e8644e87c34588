#pragma once

#include "sutgsf/filter/setup/mechanisms.hpp"
#include "sutgsf/io/case/case_document.hpp"
#include "sutgsf/io/fields/member_files.hpp"
#include "sutgsf/io/fields/state_layout.hpp"
#include "sutgsf/io/lists/lists.hpp"
#include "sutgsf/io/time/series.hpp"

namespace sutgsf {

/// The `[twin]` table: a simulated truth and its observations.
struct TwinPlan {
  Index cycles = 0;
  double interval = 0;
  double spin_up = 0;
  Index burn_in = 0;
  /// Only every so many cycles have an observation.
  Index observe_every = 1;
  /// Above zero, the prior is the mean and covariance of so many draws from it, as in the paper.
  Index members = 0;
  /// Draws other members for the same truth.
  std::optional<std::int64_t> members_seed = {};
  /// Above zero, the members and then the truth are states of one free run, so far apart.
  double climate = 0;
};

/// The `[checkpoint]` table.
struct CheckpointPlan {
  std::optional<Index> every = {};
  std::optional<double> seconds = {};
  bool at_end = true;
};

/// What the leader has found, so that the other ranks need not read the lists of observations, nor check a series.
struct CaseOutline {
  TimeAxis time_axis;
  std::optional<double> prior_time;
  Vector ends;
  Lists::Demand demand;

  void transfer(Packet& packet) {
    packet(time_axis.dated, time_axis.model, time_axis.stored, time_axis.stored_units, prior_time, ends, demand);
  }
};

/// What a caller in Python brings beside the case.
struct Supplied {
  /// Each gets the model as far as it is read, and the names of its parameters and of its inputs.
  template <class Part>
  using Maker = std::function<std::unique_ptr<Part>(const Model& model, std::span<const std::string> parameters,
                                                    std::span<const std::string> inputs)>;

  Maker<Dynamics> dynamics = {};
  Maker<ObservationOperator> observer = {};
  /// The caller steps the filter, so the case may have neither a file of observations nor a twin.
  bool by_hand = false;
};

/// A case file, read and checked with all that it names.
struct Case {
  /// The results have a copy of the values, to be drawn, and their predictions. A large data set is spared that.
  static constexpr Index most_observations_kept = 1000;

  CaseDocument document;
  Settings settings = {};
  System system = {};
  /// With the estimated parameters.
  Labels state_names = {};
  Labels observation_names = {};
  /// By observation: the state that it measures as it is, or -1. Empty where the operator is the model's own.
  Lazy<Index> observed_states = {};
  /// A linear operator's, which the filter has in the noise's mean.
  Vector offset = {};
  TimeAxis time_axis = {};
  /// Where the model's own states are a grid's cells.
  std::optional<Grid> grid = {};

  /// What a list calls the numbers of a position.
  std::vector<std::string> position_names = {};

  /// Where the model's own states are fields.
  StateLayout layout = {};
  MemberFiles members = {};
  /// It is for `analyze`, and has no model.
  bool offline = false;

  /// Where the observations are listed. A series then has the analyses' times alone.
  std::unique_ptr<Lists> lists = {};
  /// One of these two, unless it is stepped by hand.
  std::unique_ptr<Series> series = {};
  std::optional<TwinPlan> twin = {};
  /// The filter sees the observations' logarithms.
  bool logarithmic = false;
  /// In model time, after the last observation.
  Vector forecast_times = {};
  CheckpointPlan checkpoints = {};
  bool writes_estimates = true;
  /// The same again in CSV files, where there are few.
  bool writes_tables = true;

  Workload workload() const;
  Mechanisms mechanisms() const { return choose_mechanisms(system, settings, workload()); }
  CaseOutline outline() const;
  /// Whether each rank takes only its own values of a row.
  bool reads_rows_in_parts() const;
  /// Frees what a filter in bands has taken its part of, and needs no more. The results' files must be defined.
  void shed();
  /// The time of a twin's cycle; cycle 0 is its start.
  double twin_time(Index cycle) const;
  /// The first so many distinct times.
  Vector record_times(Index count) const;
};

/// Throws InputError, which names the file and the line.
Case read_case(CaseDocument document, int ranks = 1, const CaseOutline* leaders = nullptr,
               const Supplied& supplied = {});
/// The same for `analyze`. It reads no member but the first. The members' time is `cycle` windows after `prior.time`.
Case read_offline_case(CaseDocument document, Index cycle = 0, const CaseOutline* leaders = nullptr);
/// What a case of observations alone lists, for people.
std::string describe_sources(CaseDocument& document);

}  // namespace sutgsf
