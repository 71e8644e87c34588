#include "sutgsf/io/case/netcdf_field.hpp"

#include <array>

#include "sutgsf/base/text.hpp"
#include "sutgsf/io/netcdf/netcdf_time.hpp"

namespace sutgsf {
namespace {

bool counts_members(const Grid::Dimension& dimension) {
  const std::string name = fold(dimension.name);
  return std::ranges::any_of(std::array{"member", "ens", "realization", "realisation", "number"},
                             [&](const char* word) { return name.starts_with(word); });
}

/// Returns the dimension that `record` indexes, or that numbers a matrix's rows. It is no part of the grid.
Index record_dimension(const NetcdfVariable& variable, bool as_matrix) {
  const auto& dimensions = variable.dimensions();
  const auto members = std::ranges::find_if(dimensions, counts_members);
  if (as_matrix && members != dimensions.end()) return members - dimensions.begin();
  const std::optional<TimeDimension> found = find_time(variable);
  const Index time = found ? found->dimension : 0;
  return as_matrix && dimensions[time].length == 1 && dimensions.size() > 2 ? Index{time == 0} : time;
}

/// Returns the variable's grid without the given dimension, and without a time dimension of length one.
Grid grid_without(const NetcdfVariable& variable, Index dimension) {
  const std::optional<TimeDimension> time = find_time(variable);
  std::vector<Index> kept;
  for (Index d = 0; d < std::ssize(variable.dimensions()); ++d) {
    const bool single_time = time && time->dimension == d && variable.dimensions()[d].length == 1;
    if (!single_time && d != dimension) kept.push_back(d);
  }
  return variable.grid(kept);
}

void fill_gaps(const Section& table, std::vector<Lazy<double>>& rows) {
  const std::optional<double> fill = table.find<double>("fill");
  Index count = 0;
  for (Lazy<double>& row : rows) {
    if (fill) row = row.map([gap = *fill](double value, Index /*k*/) { return std::isnan(value) ? gap : value; });
    for (Index k = 0; !fill && k < row.size(); ++k) {
      ++count;
      if (std::isnan(row[k]))
        throw table.error("fill",
                          fmt::format("is needed, to say what a missing value such as number {} stands for", count));
    }
  }
}

}  // namespace

NetcdfField read_netcdf_field(const Section& table, bool as_matrix) {
  table.allow(as_matrix ? std::vector<std::string>{"file", "variable", "fill"}
                        : std::vector<std::string>{"file", "variable", "record", "fill"});
  const NetcdfVariable variable(table.get<std::filesystem::path>("file"), table.get<std::string>("variable"));
  const auto& dimensions = variable.dimensions();
  const Index along = dimensions.empty() ? 0 : record_dimension(variable, as_matrix);
  const Index length = dimensions.empty() ? 0 : dimensions[along].length;
  if (as_matrix && length == 0) throw variable.error("has no dimension to give the rows");
  const std::optional<Index> record = table.find<std::int64_t>("record");
  if (record)
    require(*record != 0 && *record >= -length && *record <= length, table.path_of("record"), *record,
            fmt::format("from 1 to {}, or from -1 backwards", length));

  NetcdfField field{std::vector<Lazy<double>>(as_matrix ? length : 1),
                    grid_without(variable, as_matrix || record ? along : -1)};
  if (as_matrix) field.row_grid = variable.grid(std::array{along});
  for (Index row = 0; row < std::ssize(field.rows); ++row) {
    const Index index = !record ? row : *record > 0 ? *record - 1 : length + *record;
    const auto part = as_matrix || record ? std::optional(NetcdfVariable::Record{along, index}) : std::nullopt;
    if (as_matrix) variable.read(part, field.rows[row].held());
    if (!as_matrix) field.rows[row] = variable.open(part);
  }
  fill_gaps(table, field.rows);
  return field;
}

}  // namespace sutgsf
