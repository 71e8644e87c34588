#include "sutgsf/base/memory_limit.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/source_placing.hpp"
#include "sutgsf/io/lists/tracks.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

void add_tracks(const Section& twin, const TwinPlan& plan, Draft& into) {
  const Fields& fields = into.layout.fields;
  const Field* field =
      fields.empty() ? nullptr : field_named(fields, into.sources[0].table.get_or("field", fields[0].name));
  if (field == nullptr || field->axes.horizontal.size() != 2 || field->axes.level_dimension >= 0)
    throw twin.error("tracks", "needs a field of two horizontal dimensions, which observations.field may name");
  const Index tracks = twin.get<std::int64_t>("tracks");
  const Index points = twin.get_or<std::int64_t>("track_points", 50);
  require(points >= 1, "twin.track_points", points, "at least 1");
  require(tracks >= 1 &&
              4 * 400 * static_cast<double>(tracks) * static_cast<double>(points) * static_cast<double>(plan.cycles) <=
                  memory_limit(),
          "twin.tracks", tracks,
          "at least 1, and few enough for the points of all cycles to fit in a quarter of the memory");
  Vector times(plan.cycles);
  for (Index cycle = 0; cycle < plan.cycles; ++cycle) times[cycle] = into.twin_time(cycle + 1);
  into.sources[0].listing = lay_tracks(*field, times, tracks, points);
}

/// Returns the stencil of each observation of a linear operator, by applying it to a few unit vectors at a time.
std::vector<Stencil> stencils_of(System& system) {
  constexpr Index at_once = 64;
  const Network& network = *system.network;
  std::vector<Stencil> stencils(network.size);
  const Lazy<Index>& selection = network.observer->selection();
  for (Index j = 0; j < selection.size(); ++j) stencils[j] = {{selection[j], 1}};
  Matrix probes;
  Matrix values(network.size, at_once);
  for (Index first = 0; selection.empty() && first < system.states; first += at_once) {
    probes.reset(system.states, at_once);
    set_identity(probes.view().band(first, system.states - first));
    network.observer->observe(probes, {}, values);
    for (Index k = 0; k < network.size * at_once; ++k) {
      if (values(k / at_once, k % at_once) != 0)
        stencils[k / at_once].push_back({first + k % at_once, values(k / at_once, k % at_once)});
    }
  }
  return stencils;
}

/// Converts a table of observations to a list, because a window combines several of its rows in one analysis.
void list_series(Draft& into) {
  const Network& network = *into.system.network;
  const Distribution& errors = network.errors;
  if (!network.is_linear() || !network.angles.empty() || errors.correlated() ||
      (errors.terms.size() > 1 && !errors.independent))
    throw KeyError("filter.window",
                   "needs a linear operator without angles, and errors that are independent of each other");
  Lists& lists = *into.lists;
  lists.all.shape_errors(errors);
  ObservationList other;
  for (Index j = 1; j < network.size; ++j) {
    const auto alike = [](const auto& one, const auto& two) {
      return std::abs(one.mean - two.mean) + std::abs(one.variance / two.variance - 1) < 1e-9;
    };
    other.shape_errors(errors, j);
    if (!std::ranges::equal(other.errors, lists.all.errors, alike))
      throw KeyError("filter.window", "needs the errors' mixture to have the same shape in every column");
  }
  lists.sources = {into.document.root().table("observations").get<std::filesystem::path>("file").filename().string()};
  lists.fields = into.observation_names.all();
  const std::vector<Stencil> stencils = stencils_of(into.system);
  const Distribution::Term& usual = errors.terms[errors.heaviest()];
  const auto dimensions = static_cast<int>(network.positions.size() / network.size);
  Vector values;
  Vector sizes;
  for (Index row = 0; row < into.series->rows(); ++row) {
    into.series->read(row, values, sizes);
    for (Index j = 0; j < network.size; ++j) {
      if (std::isinf(values[j])) throw InputError(fmt::format("{}: a value is infinite", into.series->place(row)));
      ObservationList::Entry entry{into.series->times[row], values[j] - usual.mean[j],
                                   errors.usual_variance(j) * (sizes.empty() ? 1 : square(sizes[j])),
                                   position_in(network.positions, dimensions, j),
                                   network.levels.empty() ? not_a_number : network.levels[j]};
      lists.all.append(entry, stencils[j]);
      lists.origins.push_back({0, static_cast<int>(j),
                               std::isnan(values[j]) ? ObservationStatus::missing
                               : stencils[j].empty() ? ObservationStatus::outside
                                                     : ObservationStatus::used});
    }
  }
}

double earliest(const Lists& lists) {
  double first = infinity;
  for (const ObservationList::Entry& entry : lists.all.entries) first = std::fmin(first, entry.time);
  return first;
}

/// Places the observations for a single analysis, at the members' time or else at that of the last observation.
void place_offline(const Section& root, std::optional<double> window, Draft& into) {
  if (window && !into.system.prior_time)
    throw KeyError("prior.time", "is missing; filter.window ends at the members' time");
  const double end = into.system.prior_time.value_or(-infinity);
  const double rounding = 1e-6 * window.value_or(0);
  SourcePlacer placer(root, into, window ? end - *window + rounding : -infinity, window ? end + rounding : infinity);
  for (const Source& source : into.sources) placer.place(source);
  double last = end;
  for (const ObservationList::Entry& entry : into.lists->all.entries)
    last = into.system.prior_time ? last : std::fmax(last, entry.time);
  into.lists->ends = {std::isfinite(last) ? last : 0};
}

void place_in_time(const Section& root, std::optional<double> window, Draft& into) {
  System& system = into.system;
  if (into.settings.published())
    throw KeyError("filter.method", "lists and windows are not in the paper: they need method = \"square-root\"");
  if (window && into.twin)
    throw KeyError("filter.window", "a twin observes once in each twin.interval; set that instead");
  if (window && system.model.timing.discrete && !system.model.timing.dt)
    throw KeyError("filter.window", "needs model.dt, to know where in a window the model's steps are");
  if (into.twin) add_tracks(root.table("twin"), *into.twin, into);
  const double from = system.prior_time.value_or(-infinity);
  if (into.sources.empty()) {
    if (from > into.series->times[0]) throw KeyError("prior.time", "is after the first observation");
    list_series(into);
  } else {
    SourcePlacer placer(root, into, from - 1e-15 * std::abs(from), infinity);
    for (const Source& source : into.sources) placer.place(source);
    if (earliest(*into.lists) < from - 1e-15 * std::abs(from))
      root.table("prior").warn("time", "is after some observations, which count as outside");
  }
  const double start = system.prior_time.value_or(earliest(*into.lists));
  if (window) system.prior_time = start;
  into.lists->set_ends(start, window);
  if (!window) return;
  try {
    system.model.timing.validate(0, *window);
  } catch (const InputError& error) {
    throw KeyError("filter.window", error.what());
  }
}

}  // namespace

void place_observations(const Section& root, Draft& into) {
  const std::optional<double> window = root.table("filter").find<double>("window");
  if (window) require(*window > 0, "filter.window", *window, "above 0");
  if (into.sources.empty() && !window) return;
  into.lists = std::make_unique<Lists>();
  if (into.leaders != nullptr) {
    into.lists->ends = into.leaders->ends;
    into.lists->demand = into.leaders->demand;
    into.system.prior_time = into.leaders->prior_time;
  } else {
    (into.offline ? place_offline : place_in_time)(root, window, into);
    for (int source = 0; source < std::ssize(into.sources); ++source) {
      if (into.sources[source].table.find<bool>("average").value_or(false))
        into.lists->average(source, into.system.coordinates.periods);
    }
    into.lists->deal();
    into.lists->demand.windows = window && !into.offline;
  }
  into.system.network = Network::none();
  into.observation_names = {};
  into.observed_states = {};
  if (!into.twin) into.series = times_of(*into.lists);
}

}  // namespace sutgsf
