#pragma once

#include <array>
#include <optional>

#include "sutgsf/filter/estimate.hpp"
#include "sutgsf/io/case.hpp"
#include "sutgsf/io/csv_writer.hpp"
#include "sutgsf/io/netcdf_writer.hpp"

namespace sutgsf {

/// Of every file in an output folder. It rises only with a change that an older reader would misread.
inline constexpr int output_format_version = 1;

/// Writes estimates.nc, and estimates.csv for small states, one time after another.
class EstimatesWriter {
 public:
  static constexpr Index max_csv_states = 200;

  EstimatesWriter(const std::filesystem::path& folder, const Case& run_case);

  /// `truth` and its `error` count in a twin alone.
  void append(const Estimate& estimate, ConstSpan truth, double error);
  void flush();

 private:
  void write_csv_header(const Case& run_case);

  void write_mixture(const Estimate& estimate);

  NetcdfWriter file_;
  std::optional<CsvWriter> table_;
  NetcdfWriter::Records time_, mean_, std_, weights_;
  std::vector<NetcdfWriter::Records> diagnostics_;
  std::optional<NetcdfWriter::Records> truth_, error_, outliers_;
  /// Weight, mean, std and root, on request.
  std::vector<NetcdfWriter::Records> mixture_;
  std::array<Vector, 4> mixture_values_;
  Vector padded_weights_;
  Index records_ = 0;
};

}  // namespace sutgsf
