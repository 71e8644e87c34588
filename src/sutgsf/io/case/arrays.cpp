#include "sutgsf/io/case/arrays.hpp"

#include "sutgsf/grid/matching.hpp"
#include "sutgsf/io/case/netcdf_field.hpp"
#include "sutgsf/io/csv/matrix_file.hpp"
#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/io/netcdf/netcdf_reader.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {
namespace {

using Path = std::filesystem::path;

struct Array : MatrixFile {
  Path path = {};
  Grid grid = {};
  Grid row_grid = {};
  /// A vector from netCDF is held here instead of in the rows.
  std::optional<Lazy<double>> vector = {};
};

bool is_from_netcdf(const Section& table, const std::string& key) {
  return table.is_table(key) && (table.table(key).has("variable") || is_netcdf(table.table(key).get<Path>("file")));
}

Array read_file(const Section& table, const std::string& key, bool as_matrix, const Axis& columns) {
  Array array;
  if (is_from_netcdf(table, key)) {
    NetcdfField field = read_netcdf_field(table.table(key), as_matrix);
    array = {{}, table.table(key).get<Path>("file"), std::move(field.grid), std::move(field.row_grid)};
    if (!as_matrix) array.vector = std::move(field.rows[0]);
    for (std::size_t k = 0; as_matrix && k < field.rows.size(); ++k)
      array.rows.push_back(std::move(field.rows[k].held()));
    if (array.grid.dimensions.size() == 1) array.column_names = array.grid.dimensions[0].labels;
    if (as_matrix) array.row_names = array.row_grid.dimensions[0].labels;
  } else {
    const bool plain = table.is_text(key);
    if (!plain) table.table(key).allow({"file", "header"});
    const Path path = plain ? table.get<Path>(key) : table.table(key).get<Path>("file");
    array = {read_matrix_file(path, plain ? std::nullopt : table.table(key).find<bool>("header"), columns.names()),
             path};
  }
  array.vector ? table.note_vector(key, *array.vector) : table.note_numbers(key, array.rows);
  return array;
}

InputError gap_in(const Array& array) {
  return error_at(array.path, array.gap_line, "a value is missing, and a vector or a member needs every one");
}

Matching match(const Section& table, const std::string& key, const Array& array, bool of_rows, const Axis& axis) {
  const std::span<const std::string> names = of_rows ? array.row_names : array.column_names;
  const Grid& grid = of_rows ? array.row_grid : array.grid;
  const Index count = array.vector ? array.vector->size()
                      : of_rows    ? std::ssize(array.rows)
                                   : std::ssize(array.rows[0]);
  Matching matching = names.empty() ? Matching{} : match_names(names, axis.names(count));
  if (matching.places.empty() && axis.grid != nullptr && !grid.dimensions.empty())
    matching = match_cells(grid, *axis.grid);
  const std::string side = fmt::format("the {} of {}", of_rows ? "rows" : "columns", array.path.string());
  if (matching.conflict)
    throw table.error(key, fmt::format("{} have some of the case's names, but {}", side, matching.doubt));
  if (!matching.doubt.empty())
    table.warn(key, fmt::format("{} are taken in their order, since {}", side, matching.doubt));
  return matching;
}

/// Reads one field's part of a vector: a single number, a file, or {file, variable, record}. The variable defaults to
/// the field's name.
Lazy<double> read_part(const Section& table, const std::string& key, const Field& field) {
  if (!table.is_table(key) && !table.is_text(key)) return Lazy<double>::repeated(field.size(), table.get<double>(key));
  if (table.is_text(key)) return open_field({table.get<Path>(key), field.name}, std::nullopt, field);
  const Section own = table.table(key);
  own.allow({"file", "variable", "record"});
  return open_field({own.get<Path>("file"), own.find<std::string>("variable").value_or(field.name)},
                    own.find<std::int64_t>("record"), field);
}

Lazy<double> read_by_field(const Section& table, const std::string& key, const Fields& fields) {
  const bool one_file = table.is_text(key) || table.table(key).has("file");
  if (!one_file) table.table(key).allow(names_of(fields));
  if (one_file && fields.size() > 1 && table.is_table(key) && table.table(key).has("variable"))
    throw table.error(key, "names one variable for several fields; give a table by field");
  std::vector<Lazy<double>> parts;
  for (const Field& field : fields)
    parts.push_back(read_part(one_file ? table : table.table(key), one_file ? key : field.name, field));
  Lazy<double> values = Lazy<double>::joined(std::move(parts));
  table.note_vector(key, values);
  return values;
}

}  // namespace

Lazy<double> read_vector(const Section& table, const std::string& key, const Axis& axis) {
  if (!table.is_text(key) && !table.is_table(key)) return table.numbers(key);
  const bool of_fields = axis.fields != nullptr && !axis.fields->empty();
  if (of_fields && (table.is_text(key) ? is_netcdf(table.get<Path>(key))
                                       : !table.table(key).has("file") || is_from_netcdf(table, key)))
    return read_by_field(table, key, *axis.fields);
  Array array = read_file(table, key, false, axis);
  if (array.vector) {
    const Matching matching = match(table, key, array, false, axis);
    if (!matching.places.empty()) matching.apply(array.vector->held());
    return std::move(*array.vector);
  }
  const bool is_column = array.rows[0].size() == 1;
  const std::size_t expected_rows = is_column ? axis.size : 1;
  if (array.may_start_with_header && array.rows.size() == expected_rows + 1 && expected_rows > 0)
    array.rows.erase(array.rows.begin());
  if (array.rows.size() > 1 && !is_column) {
    throw table.error(key, fmt::format("the file has {} rows of {} numbers, but must have one row or one column",
                                       array.rows.size(), array.rows[0].size()));
  }
  Vector values;
  for (const Vector& row : array.rows) values.insert(values.end(), row.begin(), row.end());
  if (array.gap_line > 0 && std::ssize(values) < axis.size) throw gap_in(array);
  match(table, key, array, is_column && (array.rows.size() > 1 || !array.row_names.empty()), axis).apply(values);
  return values;
}

std::vector<Vector> read_rows(const Section& table, const std::string& key, const Axis& rows, const Axis& columns,
                              std::vector<std::string>* column_names) {
  if (!table.is_text(key) && !table.is_table(key)) return table.rows_of_numbers(key);
  if (columns.fields != nullptr && !columns.fields->empty() && is_from_netcdf(table, key))
    throw table.error(key, "cannot come from one netCDF variable where the state has fields; use prior.members");
  Array array = read_file(table, key, true, columns);
  if (array.may_start_with_header && rows.size > 0 && std::ssize(array.rows) == rows.size + 1)
    array.rows.erase(array.rows.begin());
  const bool of_members = rows.size == 0 && columns.size > 0;
  if (of_members && array.gap_is_certain) throw gap_in(array);
  if (of_members && array.gap_line > 0 && columns.size == 1)
    table.warn(key, fmt::format("{}:{}: an empty line is skipped, though it may be a member without a value",
                                array.path.string(), array.gap_line));
  if (of_members && array.may_start_with_header) {
    table.warn(key, fmt::format("the first row of {} is read as a member, though it may be pandas' header; say which "
                                "with {{file = \"...\", header = true}} or false",
                                array.path.string()));
  }
  Matching across = match(table, key, array, false, columns);
  Matching down = match(table, key, array, true, rows);
  const bool square = rows.size > 0 && rows.labels == columns.labels && array.rows.size() == array.rows[0].size();
  if (square && array.row_names.empty() && down.places.empty()) down = across;
  if (square && array.column_names.empty() && across.places.empty()) across = down;
  down.apply(array.rows);
  for (Vector& row : array.rows) across.apply(row);
  if (column_names != nullptr) *column_names = array.column_names;
  return std::move(array.rows);
}

std::optional<Grid> grid_of(const Section& table, const std::string& key, bool as_matrix) {
  return is_from_netcdf(table, key) ? std::optional(read_netcdf_field(table.table(key), as_matrix).grid) : std::nullopt;
}

}  // namespace sutgsf
