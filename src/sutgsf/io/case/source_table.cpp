#include <numeric>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/case/case_tables.hpp"
#include "sutgsf/io/case/series_keys.hpp"
#include "sutgsf/io/lists/targets.hpp"
#include "sutgsf/io/netcdf/netcdf_time.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

const Names list_keys{"rename", "field", "fields", "accept_flags", "reject", "half_width", "std", "average"};

std::vector<Section> source_tables(const Section& root) {
  return root.is_list("observations") ? root.tables("observations") : std::vector{root.table("observations")};
}

/// Returns the names that an observation list may use for the state's coordinates.
Names axis_roles(const Draft& read) {
  Names roles{"x", "y", "z"};
  for (const std::string& axis : read.axes) roles.push_back(role_of(axis));
  for (const Field& field : read.layout.fields) {
    for (const Grid::Variable& axis : field.axes.horizontal) roles.push_back(role_of(axis.name));
    if (const std::optional<Grid::Variable>& levels = field.axes.levels) roles.push_back(role_of(levels->name));
  }
  return roles;
}

ListRequest read_request(const Section& table, const Names& axes, bool in_netcdf) {
  ListRequest request{
      .table = csv_request(table), .variables = table.find<Names>("variable").value_or(Names()), .axes = axes};
  if (request.table.wide && table.get<std::string>("layout") != "list")
    throw table.error("layout",
                      "must be \"list\" here: a table of series cannot be one of several sources, or measure fields");
  read_missing(table, request.table.missing_numbers, request.table.missing_words);
  Names roles = request.coordinate_roles();
  roles.insert(roles.end(), {"time", "value", "std", "variance", "field", "flag"});
  for (const std::string& key : table.has("rename") ? table.table("rename").keys() : Names()) {
    const Section rename = table.table("rename");
    if (std::ranges::count(roles, role_of(key)) == 0)
      throw rename.error(key, "is not a column of a list" + suggestion(key, roles));
    request.rename[role_of(key)] = rename.is_text(key) || in_netcdf
                                       ? Column{rename.get<std::string>(key)}
                                       : Column{.number = std::max<Index>(rename.get<std::int64_t>(key), 1)};
  }
  if (in_netcdf && table.has("time")) request.rename["time"] = {table.get<std::string>("time")};
  if (!in_netcdf && request.rename.contains("time")) request.table.time = {request.rename["time"]};
  if (!in_netcdf) request.rename.erase("time");
  if (in_netcdf && request.variables.empty() && table.has("fields") && !request.rename.contains("field"))
    request.variables = table.table("fields").keys();
  return request;
}

Listing read_listing(const Section& table, const Names& axes, TimeAxis& axis) {
  Names keys = list_keys;
  keys.insert(keys.end(), {"file", "layout", "offset"});
  const fs::path path = table.has("file") ? table.get<fs::path>("file") : "";
  const bool from_dart = is_dart_sequence(path);
  const bool in_netcdf = is_netcdf(path);
  if (from_dart) std::erase(keys, "rename");
  if (!from_dart) keys.insert(keys.end(), {"time", "where", "missing"});
  if (in_netcdf) keys.emplace_back("variable");
  if (!from_dart && !in_netcdf) keys.insert(keys.end(), {"time_format", "decimal", "header", "comments"});
  table.allow(keys);
  Listing listing = (from_dart   ? read_dart_listing
                     : in_netcdf ? read_netcdf_listing
                                 : read_csv_listing)(read_request(table, axes, in_netcdf), axis);
  for (const auto& [key, cause] : listing.warnings) table.warn(key, cause);
  return listing;
}

/// Each source has counted its times from its own first date. This makes them all count from the earliest.
void join_axes(std::vector<Source>& sources, const std::vector<TimeAxis>& axes, TimeAxis& common) {
  const auto is_gregorian = [](Calendar calendar) {
    return calendar == Calendar::standard || calendar == Calendar::proleptic_gregorian;
  };
  for (const TimeAxis& axis : axes) {
    if (axis.dated && (!common.dated || axis.model.origin < common.model.origin)) common = axis;
  }
  for (std::size_t s = 0; s < sources.size() && common.dated; ++s) {
    const TimeScale& own = axes[s].model;
    if (sources[s].listing.times.empty()) continue;
    if (!axes[s].dated)
      throw sources[s].table.error("file", "its times are plain numbers, but another source has dates");
    if (own.calendar != common.model.calendar && !(is_gregorian(own.calendar) && is_gregorian(common.model.calendar)))
      throw sources[s].table.error("file", "has another calendar than the other sources");
    common.with_time_of_day = common.with_time_of_day || axes[s].with_time_of_day;
    for (double& time : sources[s].listing.times)
      time = std::isnan(time) ? time : common.model.count_of(std::round(1e6L * own.instant_at(time)) / 1e6L);
  }
}

std::string describe(const Source& source, const TimeAxis& axis) {
  const Listing& listing = source.listing;
  std::vector<Index> counts(listing.kinds.names.size());
  Index rejected = 0;
  double first = infinity;
  double last = -infinity;
  const double limit = source.table.find<double>("reject").value_or(0);
  const bool stored = !listing.stored_mean.empty() && !listing.stored_std.empty();
  for (Index row = 0; row < listing.size(); ++row) {
    if (std::isnan(listing.values[row])) continue;
    ++counts[listing.kinds.of[row]];
    first = listing.times.empty() ? first : std::fmin(first, listing.times[row]);
    last = listing.times.empty() ? last : std::fmax(last, listing.times[row]);
    if (stored &&
        ObservationList::Entry{.value = listing.values[row], .variance = listing.variances[row], .reject = limit}
            .is_too_far(listing.stored_mean[row], listing.stored_std[row]))
      ++rejected;
  }
  const Index total = std::reduce(counts.begin(), counts.end());
  std::string text =
      fmt::format("{}: {}; {} observations of {} type{}, and {} missing\n", listing.path.filename().string(),
                  listing.form, total, counts.size(), counts.size() == 1 ? "" : "s", listing.size() - total);
  if (first <= last) text += fmt::format("  from {} to {}\n", axis.text(first), axis.text(last));
  for (std::size_t kind = 0; kind < std::min<std::size_t>(counts.size(), 100); ++kind)
    text += fmt::format("  {:>9}  {}\n", counts[kind],
                        listing.kinds.names[kind].empty() ? "values" : listing.kinds.names[kind]);
  if (stored && limit > 0)
    text += fmt::format("  {:>9}  rejected, given the prior that the file has stored\n", rejected);
  return text;
}

}  // namespace

bool observes_in_lists(const Section& root, const Draft& read) {
  if (root.has("twin")) return root.table("twin").has("tracks");
  if (!root.has("observations") || root.is_list("observations")) return root.has("observations");
  const Section table = root.table("observations");
  const auto has = [&](const std::string& key) { return table.has(key); };
  if (table.has("layout")) return table.choice("layout", {"rows", "wide", "list"}) == "list";
  if (!table.has("file") || std::ranges::any_of(Names{"matrix", "expressions", "from_model", "columns"}, has))
    return false;
  const auto path = table.get<fs::path>("file");
  if (!read.layout.fields.empty() || std::ranges::any_of(list_keys, has) || is_dart_sequence(path)) return true;
  if (!is_netcdf(path) || !has_features(path)) return false;
  // Values at fixed places and common times are read as a series, even if the file declares a feature type.
  if (!table.has("variable")) return true;
  const NetcdfVariable variable(path, table.get<Names>("variable")[0]);
  const std::optional<TimeDimension> time = find_time(variable);
  return !time || !variable.sibling(variable.dimensions()[time->dimension].name);
}

void read_sources(const Section& root, Draft& into) {
  into.system.network = Network::none();
  read_time_unit(root.table("model"), into.time_axis);
  if (into.unscheduled) return;
  if (root.has("twin")) {
    into.twin = read_twin(root.table("twin"), into.system.model.timing);
    into.sources.push_back({root.table_or_empty("observations"), {}});
    into.sources[0].table.allow({"field", "reject", "half_width"});
    return;
  }
  if (into.leaders != nullptr) {
    for (const Section& table : source_tables(root)) into.sources.push_back({table, {}});
    into.time_axis = into.leaders->time_axis;
    return;
  }
  std::vector<TimeAxis> axes;
  for (const Section& table : source_tables(root))
    into.sources.push_back({table, read_listing(table, axis_roles(into), axes.emplace_back(into.time_axis))});
  join_axes(into.sources, axes, into.time_axis);
}

std::string describe_sources(CaseDocument& document) {
  std::string text;
  try {
    for (const Section& table : source_tables(document.root())) {
      TimeAxis axis;
      const Source source{table, read_listing(table, {"x", "y", "z"}, axis)};
      text += describe(source, axis);
    }
  } catch (const KeyError& error) {
    throw document.locate(error);
  }
  return text;
}

}  // namespace sutgsf
