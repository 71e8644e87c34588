#include "sutgsf/grid/locator.hpp"

#include <map>
#include <utility>

#include "sutgsf/error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Returns the cells, in C order, that are reached by varying these dimensions while all other indices stay 0.
std::vector<Index> cells_along(const Grid& grid, const std::vector<Index>& dimensions) {
  std::vector<Index> cells{0};
  for (const Index d : dimensions) {
    Index stride = 1;
    for (std::size_t later = d + 1; later < grid.dimensions.size(); ++later) stride *= grid.dimensions[later].length;
    for (const Index cell : std::exchange(cells, {})) {
      for (Index k = 0; k < grid.dimensions[d].length; ++k) cells.push_back(cell + k * stride);
    }
  }
  return cells;
}

/// Returns the dimensions that the horizontal coordinates depend on, in the order of those coordinates.
std::vector<Index> horizontal_dimensions(const Axes& axes) {
  std::vector<Index> dimensions;
  for (const Grid::Variable& axis : axes.horizontal) {
    for (const Index d : axis.dimensions) {
      if (std::ranges::count(dimensions, d) == 0) dimensions.push_back(d);
    }
  }
  return dimensions;
}

std::unique_ptr<Surface> surface_of(const Field& field, const std::vector<Index>& dimensions,
                                    std::span<const Index> node_cells, std::vector<bool> wet) {
  const Axes& axes = field.axes;
  Space space{.dimensions = 2, .spherical = axes.spherical};
  std::vector<Vector> lines;
  for (const Grid::Variable& axis : axes.horizontal) {
    if (axis.dimensions.size() <= 1) lines.push_back(axis.values);
  }
  const auto long_lines =
      std::ranges::count_if(axes.horizontal, [](const Grid::Variable& axis) { return axis.dimensions.size() == 1; });
  if (lines.size() == axes.horizontal.size() && long_lines == std::ssize(dimensions))
    return make_rectilinear(lines, space);
  if (dimensions.size() > 3) throw InputError("its horizontal coordinates have more than three dimensions");
  space.states = Vector(2 * wet.size());
  for (int d = 0; d < 2; ++d) {
    const Lazy<double> values = field.grid.in_each_cell(axes.horizontal[d]);
    for (std::size_t node = 0; node < wet.size(); ++node) space.states.held()[2 * node + d] = values[node_cells[node]];
  }
  // With three dimensions, as on a cubed sphere, the nodes do not form one sheet of rows, so the row length is 0.
  return make_mesh(std::move(space), dimensions.size() == 2 ? field.grid.dimensions[dimensions[1]].length : 0,
                   std::move(wet));
}

}  // namespace

Locator::Locator(const Field& field) {
  const Axes& axes = field.axes;
  const std::vector<Index> dimensions = horizontal_dimensions(axes);
  const std::vector<Index> nodes = cells_along(field.grid, dimensions);
  const std::vector<Index> layers =
      cells_along(field.grid, axes.level_dimension < 0 ? std::vector<Index>() : std::vector{axes.level_dimension});
  depth_ = std::ssize(layers);
  const Lazy<Index> cells(std::ssize(nodes) * depth_,
                          [nodes, layers, depth = depth_](Index at) { return nodes[at / depth] + layers[at % depth]; });
  states_ = cells.map([own = field.cells, first = field.first](Index cell, Index /*at*/) {
    const Index k = own.find(cell);
    return k < 0 ? k : first + k;
  });
  std::vector<bool> wet(nodes.size());
  for (Index node = 0; node < std::ssize(nodes); ++node) {
    for (Index layer = 0; layer < depth_ && !wet[node]; ++layer) wet[node] = states_[node * depth_ + layer] >= 0;
  }
  surface_ = surface_of(field, dimensions, nodes, std::move(wet));
  if (!axes.levels || depth_ == 1) return;
  reaches_zero_ = axes.vertical.kind == Vertical::Kind::depth || axes.vertical.kind == Vertical::Kind::height;
  const Lazy<double> values = field.grid.in_each_cell(*axes.levels);
  levels_.resize(axes.levels->dimensions.size() > 1 ? cells.size() : depth_);
  for (Index at = 0; at < std::ssize(levels_); ++at) levels_[at] = axes.vertical.sign() * values[cells[at]];
}

// The positions are treated as a rectilinear grid if they fill at least half of one, and otherwise as scattered points.
Locator::Locator(const Space& space) {
  std::map<Vector, Stencil> columns;
  std::vector<Vector> lines(space.dimensions);
  for (Index state = 0; state < space.size(); ++state) {
    const Position position = space.position(state);
    Stencil& column = columns[{position.begin(), position.begin() + space.dimensions}];
    column.push_back({state, space.levels.empty() || std::isnan(space.levels[state]) ? 0 : space.levels[state]});
    depth_ = std::max(depth_, std::ssize(column));
    for (int d = 0; d < space.dimensions; ++d) lines[d].push_back(position.at(d));
  }
  double crossings = 1;
  for (Vector& line : lines) {
    std::ranges::sort(line);
    line.erase(std::unique(line.begin(), line.end()), line.end());
    crossings *= static_cast<double>(line.size());
  }
  const bool rectilinear = crossings <= 2 * static_cast<double>(columns.size());
  if (!rectilinear && space.dimensions != 2)
    throw InputError("scattered states can be interpolated in two dimensions and levels, but not in three");
  states_.held().assign((rectilinear ? static_cast<Index>(crossings) : std::ssize(columns)) * depth_, -1);
  levels_.assign(states_.size(), not_a_number);
  Space mesh{.dimensions = 2, .periods = space.periods, .spherical = space.spherical};
  for (auto& [position, column] : columns) {
    Index node = rectilinear ? 0 : std::ssize(mesh.states) / 2;
    for (int d = 0; rectilinear && d < space.dimensions; ++d)
      node = node * std::ssize(lines[d]) + (std::ranges::lower_bound(lines[d], position[d]) - lines[d].begin());
    mesh.states.held().insert(mesh.states.held().end(), position.begin(), position.end());
    std::ranges::sort(column, {}, &Weighted::weight);
    if (std::ranges::adjacent_find(column, {}, &Weighted::weight) != column.end())
      throw InputError("several states share one position, so a position does not say which is observed");
    for (Index k = 0; k < std::ssize(column); ++k)
      std::tie(states_.held()[node * depth_ + k], levels_[node * depth_ + k]) =
          std::pair(column[k].index, column[k].weight);
  }
  surface_ = rectilinear ? make_rectilinear(lines, space) : make_mesh(std::move(mesh), 0, {});
}

void Locator::add_column(const Weighted& node, double level) {
  const auto add = [&](Index layer, double share) {
    const Index state = states_[node.index * depth_ + layer];
    if (state >= 0 && share * node.weight > 0) stencil_.push_back({state, share * node.weight});
  };
  if (depth_ == 1) {
    add(0, 1);
    return;
  }
  const ConstSpan levels = ConstSpan(levels_).subspan(std::ssize(levels_) > depth_ ? node.index * depth_ : 0, depth_);
  for (Index k = 0; k + 1 < depth_; ++k) {
    const double share = (level - levels[k]) / (levels[k + 1] - levels[k]);
    if (!(share >= 0 && share <= 1)) continue;
    add(k, 1 - share);
    add(k + 1, share);
    return;
  }
  const auto gap = [&](double own) { return std::isnan(own) ? infinity : std::abs(own - level); };
  const auto nearest = std::ranges::min_element(levels, {}, gap);
  const bool towards_zero = reaches_zero_ && level * *nearest >= 0 && std::abs(level) < std::abs(*nearest);
  if (towards_zero || gap(*nearest) <= 2e-7 * std::abs(level)) add(nearest - levels.begin(), 1);
}

const Stencil& Locator::operator()(const double* point, double level) {
  surface_->locate(point, nodes_);
  stencil_.clear();
  for (const Weighted& node : nodes_) add_column(node, level);
  double total = 0;
  for (const Weighted& part : stencil_) total += part.weight;
  if (total < 1e-6) stencil_.clear();  // the point is on a masked node, up to rounding
  for (Weighted& part : stencil_) part.weight /= total;
  return stencil_;
}

}  // namespace sutgsf
