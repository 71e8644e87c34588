#include "sutgsf/io/netcdf/netcdf_series.hpp"

#include <fmt/format.h>

#include "sutgsf/base/text.hpp"
#include "sutgsf/grid/matching.hpp"
#include "sutgsf/io/netcdf/netcdf_time.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Failing any sign, the first dimension, unless that is plainly a place.
NetcdfVariable time_of(const NetcdfVariable& variable, const NetcdfRequest& request) {
  if (request.time) return {request.path, *request.time};
  if (variable.dimensions().empty()) throw variable.error("has no time dimension");
  const std::optional<TimeDimension> found = find_time(variable);
  if (found && found->coordinate) return *found->coordinate;
  const std::string& name = variable.dimensions()[found ? found->dimension : 0].name;
  const std::optional<NetcdfVariable> time = variable.sibling(name);
  if (!time || time->dimensions().size() != 1 || time->dimensions()[0].name != name)
    throw variable.error(
        fmt::format("its dimension {} must be the time and have a coordinate variable of numbers", quote(name)));
  if (time->text_attribute("units").starts_with("degree") || !time->text_attribute("axis").empty() ||
      !time->text_attribute("cf_role").empty())
    throw variable.error(
        fmt::format("no dimension is marked as the time, and the first, {}, is a place; name the time's variable in "
                    "observations.time",
                    quote(name)));
  return *time;
}

/// A variable, read one time after another.
struct Source {
  Source(NetcdfVariable read, const NetcdfVariable& time) : variable(std::move(read)) {
    const auto& dimensions = variable.dimensions();
    if (time.dimensions().size() != 1) throw time.error("must have one dimension to be the time");
    along = std::ranges::find(dimensions, time.dimensions()[0].name, &Grid::Dimension::name) - dimensions.begin();
    if (along == std::ssize(dimensions) || dimensions[along].length != time.dimensions()[0].length)
      throw variable.error(fmt::format("must have the time's dimension, {}", quote(time.dimensions()[0].name)));
  }

  NetcdfVariable variable;
  Index along = 0;
  Matching matching = {};
};

class NetcdfSeries final : public Series {
 public:
  NetcdfSeries(const NetcdfRequest& request, TimeAxis& axis) : request_(request) {
    const NetcdfVariable time = time_of({request.path, request.variables[0]}, request);
    for (const std::string& name : request.variables) add(name, time);
    read_times(time, axis, *this);
    sort_by_time();
  }

  void read(Index row, Vector& values, Vector& errors) override {
    std::array<Lazy<double>, 2> opened;
    open(row, opened[0], opened[1]);
    values = std::move(opened[0].held());
    errors = std::move(opened[1].held());
  }

  void open(Index row, Lazy<double>& values, Lazy<double>& errors) override {
    std::vector<Lazy<double>> parts;
    for (const Source& source : values_) {
      Lazy<double>& part = parts.emplace_back(source.variable.open({{source.along, position_in_file(row)}}));
      for (const double missing : request_.missing_numbers) {
        part = part.map([missing, rounding = source.variable.resolution(missing)](double value, Index /*j*/) {
          return std::abs(value - missing) <= rounding ? not_a_number : value;
        });
      }
    }
    values = Lazy<double>::joined(std::exchange(parts, {}));
    for (const Source& source : errors_) {
      Lazy<double>& part = parts.emplace_back(source.variable.open({{source.along, position_in_file(row)}}));
      if (!source.matching.places.empty()) source.matching.apply(part.held());
    }
    errors = Lazy<double>::joined(std::move(parts));
  }

  std::string place(Index row) const override {
    return fmt::format("{}: record {}", request_.path.string(), position_in_file(row) + 1);
  }

 private:
  void add(const std::string& name, const NetcdfVariable& time) {
    const Source& source = values_.emplace_back(NetcdfVariable(request_.path, name), time);
    Grid own = source.variable.grid_without(source.along);
    const std::string stem = request_.by_name ? source.variable.name() : "y";
    request_.by_name&& own.cells() == 1 ? names.add(stem) : names.add_numbered(stem, own.cells());
    if (!request_.error_variables.empty()) {
      Source& sizes =
          errors_.emplace_back(NetcdfVariable(request_.path, request_.error_variables[errors_.size()]), time);
      if (!std::ranges::is_permutation(sizes.variable.dimensions(), source.variable.dimensions(), {},
                                       &Grid::Dimension::name, &Grid::Dimension::name))
        throw sizes.variable.error(fmt::format("must have the dimensions of {}", quote(name)));
      sizes.matching = match_cells(sizes.variable.grid_without(sizes.along), own);
    }
    if (!request_.by_name) grid = std::move(own);
  }

  NetcdfRequest request_;
  std::vector<Source> values_, errors_;
};

}  // namespace

std::unique_ptr<Series> open_netcdf_series(const NetcdfRequest& request, TimeAxis& axis) {
  return std::make_unique<NetcdfSeries>(request, axis);
}

}  // namespace sutgsf
