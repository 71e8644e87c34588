#pragma once

#include "sutgsf/grid/field.hpp"
#include "sutgsf/io/case/section.hpp"

// A case's vectors and matrices: lists, CSV files or netCDF variables. A file's entries are put in the case's order by
// their names or coordinates. Failures are InputErrors.
namespace sutgsf {

/// What the entries along one side stand for. Without names there may be any number of them.
struct Axis {
  const Labels* labels = nullptr;
  Index size = labels != nullptr ? labels->size() : 0;
  const Grid* grid = nullptr;
  /// Whether the labels beyond `size` may follow, as the estimated parameters' do.
  bool may_have_all = false;
  /// Where they are fields: a vector may then be a table by field, or a netCDF file of them all.
  const Fields* fields = nullptr;

  /// Of so many entries.
  std::span<const std::string> names(Index count = 0) const {
    if (labels == nullptr) return {};
    return std::span(labels->all()).first(may_have_all && count == labels->size() ? count : size);
  }
};

/// It may have one number for all.
Lazy<double> read_vector(const Section& table, const std::string& key, const Axis& axis);

/// By rows. Where both sides stand for the same, names along one serve for the other too. `column_names` gets the
/// file's.
std::vector<Vector> read_rows(const Section& table, const std::string& key, const Axis& rows, const Axis& columns,
                              std::vector<std::string>* column_names = nullptr);

/// The grid of a vector or matrix from netCDF; nothing for any other.
std::optional<Grid> grid_of(const Section& table, const std::string& key, bool as_matrix);

}  // namespace sutgsf
