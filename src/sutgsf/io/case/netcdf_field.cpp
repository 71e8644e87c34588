#include "sutgsf/io/case/netcdf_field.hpp"

#include "sutgsf/io/netcdf/netcdf_reader.hpp"

namespace sutgsf {

NetcdfField read_netcdf_field(const Section& table, bool as_matrix) {
  table.allow(as_matrix ? std::vector<std::string>{"file", "variable", "fill"}
                        : std::vector<std::string>{"file", "variable", "record", "fill"});
  const NetcdfVariable variable(table.get<std::filesystem::path>("file"), table.get<std::string>("variable"));
  const Index length = variable.dimensions().empty() ? 0 : variable.dimensions()[0].length;
  if (as_matrix && length == 0) throw variable.error("has no first dimension to give the rows");
  std::optional<Index> record = table.find<std::int64_t>("record");
  if (record) {
    require(*record != 0 && *record >= -length && *record <= length, table.path_of("record"), *record,
            fmt::format("from 1 to {}, or from -1 backwards", length));
    record = *record > 0 ? *record - 1 : length + *record;
  }

  NetcdfField field{.rows = {}, .grid = variable.grid(as_matrix || record ? 1 : 0)};
  Vector values;
  variable.read(record, values);
  const std::optional<double> fill = table.find<double>("fill");
  for (std::size_t at = 0; at < values.size(); ++at) {
    if (!std::isnan(values[at])) continue;
    if (!fill)
      throw table.error("fill",
                        fmt::format("is needed, to say what a missing value such as number {} stands for", at + 1));
    values[at] = *fill;
  }
  const Index cells = field.grid.cells();
  for (auto row = values.begin(); row != values.end(); row += cells) field.rows.emplace_back(row, row + cells);
  return field;
}

}  // namespace sutgsf
