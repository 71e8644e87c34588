#include "sutgsf/io/fields/state_file.hpp"

#include <fmt/format.h>

#include "sutgsf/base/text.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/grid/matching.hpp"
#include "sutgsf/io/fields/field_variables.hpp"
#include "sutgsf/io/netcdf/netcdf_time.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

std::string shape_of(const Grid& grid) {
  std::string shape;
  for (const Grid::Dimension& dimension : grid.dimensions)
    shape += fmt::format("{}{} {}", shape.empty() ? "" : ", ", dimension.name, dimension.length);
  return "(" + shape + ")";
}

/// Where the field's states are among the variable's cells. Empty where that is as in the field itself.
std::vector<Index> moved_cells(const NetcdfVariable& variable, const OneTime& time, const Field& field) {
  std::vector<std::string> places;
  places.reserve(field.axes.horizontal.size());
  for (const Grid::Variable& axis : field.axes.horizontal) places.push_back(axis.name);
  Grid grid = variable.grid(time.dimensions, places);
  // Levels that follow the sea's surface differ from member to member.
  if (field.axes.levels && field.axes.levels->dimensions.size() > 1)
    std::erase_if(grid.variables, [&](const Grid::Variable& one) { return one.name == field.axes.levels->name; });
  if (grid.is_same_as(field.grid)) return {};
  const Matching matching = match_cells(grid, field.grid);
  if (grid.cells() != field.grid.cells() || !matching.doubt.empty()) {
    throw variable.error(fmt::format(
        "is on a different grid than the state: {}",
        matching.doubt.empty() ? fmt::format("it has {}, and the state {}", shape_of(grid), shape_of(field.grid))
                               : matching.doubt));
  }
  std::vector<Index> cells;
  for (Index k = 0; !matching.places.empty() && k < field.size(); ++k) cells.push_back(matching.places[field.cells[k]]);
  return cells;
}

void write_fields_alone(const fs::path& path, const Fields& fields, ConstSpan state) {
  NetcdfWriter file(path);
  file.set_attribute(NetcdfWriter::global, "Conventions", "CF-1.8");
  FieldVariables variables(file, fields, [](const std::string& name) { return name; });
  std::vector<int> ids;
  ids.reserve(fields.size());
  for (const Field& field : fields) ids.push_back(variables.add(field, field.name, std::nullopt, field.name).id);
  file.end_definitions();
  variables.write_coordinates();
  for (std::size_t f = 0; f < fields.size(); ++f)
    file.write(ids[f], on_grid(fields[f], pieces_of(state))({0, fields[f].grid.cells()}));
  file.close();
}

Lazy<double> open_field(const NetcdfVariable& variable, std::optional<Index> record, const Field& field,
                        bool may_be_reordered) {
  const OneTime time = one_time_of(variable, record);
  Lazy<double> cells = variable.open(time.record);
  const Lazy<Index> moved = may_be_reordered ? moved_cells(variable, time, field) : std::vector<Index>();
  const Lazy<double> states =
      moved.empty() ? field.at_states(std::move(cells)) : at_sites(std::move(cells.held()), 1, moved);
  // The field may be gone by the time of an error.
  return states.map(
      [variable, shape = Field{"", {field.grid.dimensions, {}, ""}, {}, "", 0, field.cells}](double value, Index k) {
        if (std::isfinite(value)) return value;
        throw variable.error(fmt::format("is masked or not finite at {}, where the state has a cell",
                                         shape.describe_cell(shape.cells[k])));
      });
}

/// Returns whether any field has its cells in another order.
bool inspect_state(const fs::path& path, const StateLayout& layout) {
  bool reordered = false;
  for (std::size_t f = 0; f < layout.fields.size(); ++f) {
    const Field& field = layout.fields[f];
    const NetcdfVariable variable(path, field.name);
    const OneTime time = one_time_of(variable, layout.record);
    reordered = !moved_cells(variable, time, field).empty() || reordered;
    // A gap where the state has a cell shows when that is read.
    if (layout.filled.empty() || layout.filled[f] != field.size() || field.size() == field.grid.cells()) continue;
    const Index filled = std::ranges::count_if(variable.open(time.record), [](double one) { return !std::isnan(one); });
    if (filled > field.size())
      throw variable.error(
          fmt::format("has {} cells that are not masked, but {} has {}", filled, layout.file.string(), field.size()));
  }
  return reordered;
}

Lazy<double> open_state(const fs::path& path, const StateLayout& layout, bool reordered) {
  std::vector<Lazy<double>> fields;
  fields.reserve(layout.fields.size());
  for (const Field& field : layout.fields)
    fields.push_back(open_field({path, field.name}, layout.record, field, reordered));
  return Lazy<double>::joined(std::move(fields));
}

/// One field of a file that takes a state.
struct FieldSink {
  FieldSink(const fs::path& path, const Field& own, std::optional<Index> record)
      : field(own),
        variable(path, field.name, true),
        time(one_time_of(variable, record)),
        moved(moved_cells(variable, time, field)) {}

  /// Writes the values of these states, which are counted within the field. NaN leaves a cell as it is.
  void take(Range states, ConstSpan values) const {
    std::vector<Index> cells;
    Vector changed;
    cells.reserve(states.count);
    changed.reserve(states.count);
    for (Index k = 0; k < states.count; ++k) {
      if (std::isnan(values[k])) continue;
      cells.push_back(moved.empty() ? field.cells[states.first + k] : moved[states.first + k]);
      changed.push_back(values[k]);
    }
    if (!cells.empty()) variable.overwrite(time.record, cells, changed);
    if (states.end() == field.size()) variable.sync();
  }

  const Field& field;
  NetcdfVariable variable;
  OneTime time;
  std::vector<Index> moved;
};

}  // namespace

OneTime one_time_of(const NetcdfVariable& variable, std::optional<Index> record) {
  OneTime one;
  const std::optional<TimeDimension> time = find_time(variable);
  for (Index d = 0; d < std::ssize(variable.dimensions()); ++d) {
    if (!time || time->dimension != d) one.dimensions.push_back(d);
  }
  if (!time) return one;
  const Index length = variable.dimensions()[time->dimension].length;
  const Index wanted = length == 1 ? 1 : record.value_or(0);
  if (wanted == 0 || wanted < -length || wanted > length)
    throw variable.error(
        fmt::format("has {} times; pick one with the key record, from 1 or backwards from -1", length));
  one.record = {time->dimension, wanted > 0 ? wanted - 1 : length + wanted};
  return one;
}

Lazy<double> open_field(const NetcdfVariable& variable, std::optional<Index> record, const Field& field) {
  return open_field(variable, record, field, true);
}

MemberSource members_in(std::vector<fs::path> paths, const StateLayout& layout) {
  const auto own = std::make_shared<const std::pair<std::vector<fs::path>, StateLayout>>(std::move(paths), layout);
  return {[own](Index member) { return inspect_state(own->first[member], own->second); },
          [own](Index member, bool reordered) { return open_state(own->first[member], own->second, reordered); }};
}

void read_state(const fs::path& path, const StateLayout& layout, Span state) {
  std::ranges::copy(open_state(path, layout, inspect_state(path, layout)), state.begin());
}

void write_state(const fs::path& path, const fs::path& original, const StateLayout& layout, ConstSpan state) {
  if (std::ranges::any_of(state, [](double value) { return std::isnan(value); }))
    throw RunError(fmt::format("{}: cannot be written, since the state is NaN", path.string()));
  original.empty() ? write_fields_alone(path, layout.fields, state)
                   : copy_for_state(path, original, layout)({0, layout.states()}, state);
}

MemberSink copy_for_state(const fs::path& path, const fs::path& original, const StateLayout& layout) {
  std::error_code error;
  fs::remove(path, error);
  if (!fs::copy_file(original, path, error))
    throw RunError(fmt::format("{}: cannot be written: {}", path.string(), error.message()));
  fs::permissions(path, fs::perms::owner_write, fs::perm_options::add);
  // One field at a time, since a file may be open for writing only once.
  return [path, &layout, open = std::shared_ptr<FieldSink>()](Range states, ConstSpan values) mutable {
    for (const Field& field : layout.fields) {
      const Range own = states.within({field.first, field.size()});
      if (own.count == 0) continue;
      if (!open) open = std::make_shared<FieldSink>(path, field, layout.record);
      open->take({own.first - field.first, own.count}, values.subspan(own.first - states.first, own.count));
      if (own.end() == field.first + field.size()) open.reset();
    }
  };
}

}  // namespace sutgsf
