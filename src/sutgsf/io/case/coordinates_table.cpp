#include "sutgsf/base/text.hpp"
#include "sutgsf/grid/geometry.hpp"
#include "sutgsf/grid/matching.hpp"
#include "sutgsf/io/case/case_tables.hpp"

namespace sutgsf {
namespace {

Vector read_periods(const Section& table, Index dimensions) {
  return expand(table.get_or("periods", Vector{0}), dimensions, table.path_of("periods")).held();
}

Space read_grid(const Section& table, Index states) {
  table.allow({"type", "shape", "spacing", "periods"});
  std::vector<Index> shape;
  double cells = 1;
  for (const double length : table.get<Vector>("shape")) {
    require(length >= 1 && length <= 1e15 && length == std::round(length), table.path_of("shape"), length,
            "a whole number above 0");
    shape.push_back(static_cast<Index>(length));
    cells *= length;
  }
  if (shape.size() > 3 || cells != static_cast<double>(states)) {
    throw table.error("shape",
                      fmt::format("must be one to three lengths whose product is the number of states, {}", states));
  }
  const Vector spacing = expand(table.get_or("spacing", Vector{1}), std::ssize(shape), table.path_of("spacing")).held();
  for (const double step : spacing) require(step > 0, table.path_of("spacing"), step, "above 0");
  return grid_coordinates(shape, spacing, read_periods(table, std::ssize(shape)));
}

}  // namespace

Vector read_positions(const Section& table, const std::string& key, const Axis& of, Space& space, Names& axes) {
  const Index count = of.size;
  std::vector<std::string> names;
  std::vector<Vector> rows = read_rows(table, key, of, {}, &names);
  // The file of the states' positions names the axes. The observations' file may have them in another order.
  if (!space.spherical && space.states.empty()) axes = names;
  if (const Matching matching = match_names(names, axes); !space.spherical) {
    for (Vector& row : rows) matching.apply(row);
  }
  if (std::ssize(rows) != count) throw table.error(key, fmt::format("has {} rows, but needs {}", rows.size(), count));
  if (space.states.empty() && !space.spherical)
    space.dimensions = static_cast<int>(std::min<std::size_t>(rows[0].size(), 3));
  const Matrix points = to_matrix(rows, space.dimensions, table.path_of(key));
  const bool longitude_first =
      space.spherical && !names.empty() &&
      (fold(names[0]).find("lon") != std::string::npos || fold(names.back()).find("lat") != std::string::npos);
  Vector positions;
  for (Index i = 0; i < count; ++i) {
    for (Index d = 0; d < space.dimensions; ++d) positions.push_back(points(i, longitude_first ? 1 - d : d));
  }
  return positions;
}

Space read_coordinates(const Section& table, const Axis& of, Names& axes) {
  const Index states = of.size;
  if (!table.has("type")) table.allow({"type", "shape", "spacing", "periods", "positions"});
  const std::string type = table.choice("type", {"ring", "grid", "points", "sphere"}, true);
  if (type == "grid") return read_grid(table, states);
  if (type == "ring") {
    table.allow({"type"});
    return ring_coordinates(states);
  }
  Space space{.dimensions = 2, .spherical = type == "sphere"};
  table.allow(space.spherical ? std::vector<std::string>{"type", "positions"}
                              : std::vector<std::string>{"type", "positions", "periods"});
  space.states = read_positions(table, "positions", of, space, axes);
  if (!space.spherical) space.periods = read_periods(table, space.dimensions);
  return space;
}

}  // namespace sutgsf
