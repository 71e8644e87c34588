#pragma once

#include "sutgsf/io/case/arrays.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/io/lists/listing.hpp"
#include "sutgsf/model/equations/expressions.hpp"

// The readers of a case's tables, in the order in which they run. Each throws KeyError or InputError.
namespace sutgsf {

using Names = std::vector<std::string>;

/// One table of `[observations]`, with its list.
struct Source {
  Section table;
  Listing listing;
};

/// A case that is being read, with the intermediate results that one table's reader leaves for a later one.
struct Draft : Case {
  /// The outline of the case as rank 0 has read it. It is null on rank 0 itself.
  const CaseOutline* leaders = nullptr;
  Supplied supplied = {};
  /// Whether the caller steps the filter by hand, and the case gives no observation times.
  bool unscheduled = false;
  Symbols symbols = {};
  /// Whether the dynamics read any state or estimated parameter.
  bool depends_on_states = true;
  /// The parameters and inputs that the formulas of the dynamics use, and those that the operator's formulas use.
  Names read_by_dynamics = {}, read_by_operator = {};
  /// The observation operator that a plugin, an external program or the caller supplies.
  std::unique_ptr<ObservationOperator> foreign_observer = {};
  /// The model's inputs, held here until their times have been moved onto the model's time steps.
  std::unique_ptr<Series> inputs = {};
  /// The observation sources, held here until they are placed, and the names that they use for the model's coordinates.
  std::vector<Source> sources = {};
  Names axes = {};

  /// Describes the model's own states, without the estimated parameters.
  Axis state_axis() const {
    return {&state_names, system.model.own_states, grid ? &*grid : nullptr, false, &layout.fields};
  }
  Axis observation_axis() const {
    if (!series) return {&observation_names};
    const std::optional<Grid>& own = series->grid;
    return {&observation_names, observation_names.size(), own ? &*own : nullptr};
  }
};

/// Reads `prior.members` and `[state]`.
void read_fields(const Section& root, Draft& into);
/// Reads the number of the model's own states, and its timing. Allocates nothing of the state's size.
void read_model_shape(const Section& model, Draft& draft);
/// Reads `[model.parameters]` and the names in `[estimate]`.
void read_parameters(const Section& root, Draft& into);
/// Reads `[filter]`, `[smoother]`, `[parallel]`, `[output]` and the seed.
Settings read_settings(const Section& root, const Draft& read);
/// Reads the states' names, bounds and angles.
void read_states(const Section& root, Draft& into);
/// Reads `model.lower` and `model.upper`, for a case that has no names for its states.
void read_bounds(const Section& model, Draft& into);
/// Reads `model.time_unit`.
void read_time_unit(const Section& model, TimeAxis& axis);
/// Reads the series of observations or the `[twin]`, and sets the time axis.
void read_observations(const Section& root, Draft& into);
/// Finds the grid that the states lie on, if a netCDF file gives one.
void find_grid(const Section& root, Draft& into);
/// Reads `model.inputs`.
void read_inputs(const Section& model, Draft& into);
void read_dynamics(const Section& model, Draft& into);
/// Reads the observation operator, and the positions of the states and the observations.
void read_operator(const Section& root, Draft& into);
/// Reads the prior, the process noise and the observation noise.
void read_distributions(const Section& root, Draft& into);
/// Reads the keys `distribution` and `degrees`, and gives the errors those tails.
void read_tails(const Section& noise, Distribution& errors);
/// Whether the observations are lists, rather than a table or a gridded series.
bool observes_in_lists(const Section& root, const Draft& read);
/// Reads the files of the observation lists, or the `[twin]` that has tracks, and sets the time axis.
void read_sources(const Section& root, Draft& into);
/// Reads the positions of the states, from `model.coordinates` or from their fields.
void read_space(const Section& root, Draft& into);
/// Turns the sources into observation lists. With `filter.window`, a series is turned into a list too.
void place_observations(const Section& root, Draft& into);
/// Checks every time, and reads `[forecast]` and `[checkpoint]`.
void read_schedule(const Section& root, Draft& into);
/// Warns of the keys that have no effect in this case.
void warn_of_idle_keys(const Section& root, const Draft& read);

// The functions below are shared by several of the readers.

/// Reads a prior or a noise. The table may also have the `extra_keys`.
Distribution read_distribution(const Section& table, const Axis& axis, Names extra_keys,
                               std::span<const Angle> angles = {});
TwinPlan read_twin(const Section& twin, const Timing& timing);
/// Reads a number in model time, or a date, and returns the model time.
double read_time(const Section& table, const std::string& key, const Case& read);
/// Reads `angles`: a list of the names that are angles in radians, or a table of periods by name.
std::vector<Angle> read_angles(const Section& table, const Labels& names);
/// Returns the index of `name` in `names`, ignoring letter case. Throws KeyError if it is absent.
Index index_of(const Section& table, const std::string& key, const std::string& name,
               std::span<const std::string> names);
/// Compiles table[key] for each key. `sites` receives the first state that each formula uses.
std::unique_ptr<Expressions> read_expressions(const Section& table, std::span<const std::string> keys,
                                              const Symbols& symbols, std::vector<Index>& sites);
/// The parameters and inputs among those symbols that the formulas read.
Names symbols_read(const Expressions& expressions, const Symbols& symbols);
/// Reads `[model.coordinates]`.
Space read_coordinates(const Section& table, const Axis& of, Names& axes);
/// Reads a matrix of positions in `space`. The states' positions are read first, and set the number of dimensions and
/// the names of the `axes`.
Vector read_positions(const Section& table, const std::string& key, const Axis& of, Space& space, Names& axes);

}  // namespace sutgsf
