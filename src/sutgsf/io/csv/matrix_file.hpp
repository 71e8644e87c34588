#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A CSV file of numbers, in rows of one length.
struct MatrixFile {
  std::vector<Vector> rows;
  /// Each of these two is empty if the file has no such names, and otherwise has a name for every column or row.
  std::vector<std::string> column_names = {};
  std::vector<std::string> row_names = {};
  /// Whether the first row is 0, 1, 2, ..., which is the header that pandas writes for columns without names. It is
  /// kept in `rows`, since only the caller knows how many rows to expect.
  bool may_start_with_header = false;
  /// The first line that may have been meant as a missing value, because it is empty or ends in an empty cell. It is 0
  /// if there is none.
  Index gap_line = 0;
  /// Whether that line is certainly a missing value: it has separators or quotes, and lies before the last row.
  bool gap_is_certain = false;
};

/// `header`, if given, says whether the first row is a header. If several rows could be the header, the one with most
/// of the `expected` names is taken. Throws InputError.
MatrixFile read_matrix_file(const std::filesystem::path& path, std::optional<bool> header = {},
                            std::span<const std::string> expected = {});

}  // namespace sutgsf
