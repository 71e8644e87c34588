#pragma once

#include "sutgsf/grid/field.hpp"
#include "sutgsf/io/case/section.hpp"

// A case's vectors and matrices: lists, CSV files or netCDF variables. A file's entries are put in the case's order by
// their names or coordinates. Failures are InputErrors.
namespace sutgsf {

/// Describes the entries of a vector, or the rows or columns of a matrix. Without labels, any number of them is
/// allowed.
struct Axis {
  const Labels* labels = nullptr;
  Index size = labels != nullptr ? labels->size() : 0;
  const Grid* grid = nullptr;
  /// Whether a file may also have entries for the labels beyond `size`, such as the estimated parameters.
  bool may_have_all = false;
  /// Set if the entries are the states of fields. A vector may then be a table by field, or one netCDF file with all
  /// fields.
  const Fields* fields = nullptr;

  /// Returns the names to match with a file that has `count` entries. It is empty if there are no labels.
  std::span<const std::string> names(Index count = 0) const {
    if (labels == nullptr) return {};
    return std::span(labels->all()).first(may_have_all && count == labels->size() ? count : size);
  }
};

/// Reads a vector. The result may be a single number that stands for all entries.
Lazy<double> read_vector(const Section& table, const std::string& key, const Axis& axis);

/// Reads a matrix as a list of rows. If rows and columns stand for the same entries, the file's names for either serve
/// for both. `column_names` receives the file's column names.
std::vector<Vector> read_rows(const Section& table, const std::string& key, const Axis& rows, const Axis& columns,
                              std::vector<std::string>* column_names = nullptr);

/// Returns the grid of a vector or matrix that comes from netCDF, and nothing for any other source.
std::optional<Grid> grid_of(const Section& table, const std::string& key, bool as_matrix);

}  // namespace sutgsf
