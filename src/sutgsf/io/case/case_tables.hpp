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

/// A case while it is read, with what one table leaves for a later one.
struct Draft : Case {
  /// The leader's, on any other rank.
  const CaseOutline* leaders = nullptr;
  Supplied supplied = {};
  /// It is stepped by hand, with nothing to say when.
  bool unscheduled = false;
  Symbols symbols = {};
  /// Whether the dynamics read any state or estimated parameter.
  bool depends_on_states = true;
  /// The parameters and inputs that formulas of the dynamics read, and of the operator.
  Names read_by_dynamics = {}, read_by_operator = {};
  /// A plugin's or a program's own.
  std::unique_ptr<ObservationOperator> foreign_observer = {};
  /// Until their times are on the model's grid.
  std::unique_ptr<Series> inputs = {};
  /// Until they are placed; and the names of the model's coordinates in them.
  std::vector<Source> sources = {};
  Names axes = {};

  /// The model's own.
  Axis state_axis() const {
    return {&state_names, system.model.own_states, grid ? &*grid : nullptr, false, &layout.fields};
  }
  Axis observation_axis() const {
    if (!series) return {&observation_names};
    const std::optional<Grid>& own = series->grid;
    return {&observation_names, observation_names.size(), own ? &*own : nullptr};
  }
};

/// `prior.members` and `[state]`.
void read_fields(const Section& root, Draft& into);
/// The number of the model's own states, and its timing. Allocates nothing of that size.
void read_model_shape(const Section& model, Draft& draft);
/// `[model.parameters]` and the names in `[estimate]`.
void read_parameters(const Section& root, Draft& into);
/// `[filter]`, `[smoother]`, `[parallel]`, `[output]` and the seed.
Settings read_settings(const Section& root, const Draft& read);
/// The states' names, bounds and angles.
void read_states(const Section& root, Draft& into);
/// `model.lower` and `model.upper`, for a case that has no names for its states.
void read_bounds(const Section& model, Draft& into);
/// `model.time_unit`
void read_time_unit(const Section& model, TimeAxis& axis);
/// The series or the `[twin]`, and the time axis.
void read_observations(const Section& root, Draft& into);
/// The grid that the states lie on, if a netCDF file gives one.
void find_grid(const Section& root, Draft& into);
/// `model.inputs`
void read_inputs(const Section& model, Draft& into);
void read_dynamics(const Section& model, Draft& into);
/// The operator, and where states and observations are.
void read_operator(const Section& root, Draft& into);
/// The prior and both noises.
void read_distributions(const Section& root, Draft& into);
/// `distribution` and `degrees`.
void read_tails(const Section& noise, Distribution& errors);
/// Whether `[observations]` are lists, and no table or gridded series.
bool observes_in_lists(const Section& root, const Draft& read);
/// Their files, or a twin's tracks, and the time axis.
void read_sources(const Section& root, Draft& into);
/// Where the states are, by `model.coordinates` or their fields.
void read_space(const Section& root, Draft& into);
/// Turns the sources, or with a window the series, into lists.
void place_observations(const Section& root, Draft& into);
/// Checks every time, and reads `[forecast]` and `[checkpoint]`.
void read_schedule(const Section& root, Draft& into);
/// Warns of the keys that have no effect in this case.
void warn_of_idle_keys(const Section& root, const Draft& read);

// Shared by several of them.

/// `extra_keys` may stand in the table too.
Distribution read_distribution(const Section& table, const Axis& axis, Names extra_keys,
                               std::span<const Angle> angles = {});
TwinPlan read_twin(const Section& twin, const Timing& timing);
/// A number in model time, or a date.
double read_time(const Section& table, const std::string& key, const Case& read);
/// `angles`: a list of names in radians, or a table of periods by name.
std::vector<Angle> read_angles(const Section& table, const Labels& names);
/// Where `name` is among `names`, whatever its case.
Index index_of(const Section& table, const std::string& key, const std::string& name,
               std::span<const std::string> names);
/// Compiles table[key] for each key. `sites` gets the first state that each one uses.
std::unique_ptr<Expressions> read_expressions(const Section& table, std::span<const std::string> keys,
                                              const Symbols& symbols, std::vector<Index>& sites);
/// The parameters and inputs among those symbols that the formulas read.
Names symbols_read(const Expressions& expressions, const Symbols& symbols);
/// `[model.coordinates]`
Space read_coordinates(const Section& table, const Axis& of, Names& axes);
/// A matrix of points in `space`. The first to be read, the states', set the number of dimensions
/// and the names of the `axes`.
Vector read_positions(const Section& table, const std::string& key, const Axis& of, Space& space, Names& axes);

}  // namespace sutgsf
