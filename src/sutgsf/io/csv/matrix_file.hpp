#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// A CSV file of numbers, in rows of one length.
struct MatrixFile {
  std::vector<Vector> rows;
  /// Each empty, or one for every column or row.
  std::vector<std::string> column_names = {};
  std::vector<std::string> row_names = {};
  /// The first row is 0, 1, 2, ..., as pandas heads columns without names. Only the caller can know whether it is one
  /// too many.
  bool may_start_with_header = false;
  /// The first line with an empty row, or an empty cell at its end, that may have been meant as a gap; or 0.
  Index gap_line = 0;
  /// That row has separators or quotes, and lies before the last one.
  bool gap_is_certain = false;
};

/// `header` settles whether the first row is one. Of several, the one with most of the `expected` names counts. Throws
/// InputError.
MatrixFile read_matrix_file(const std::filesystem::path& path, std::optional<bool> header = {},
                            std::span<const std::string> expected = {});

}  // namespace sutgsf
