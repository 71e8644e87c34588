#pragma once

#include <map>

#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/io/results/state_variables.hpp"
#include "sutgsf/layout/band_reader.hpp"

namespace sutgsf {

class StoredEstimates;

/// Means and standard deviations by time, of the states or of the observed series: two variables of estimates.nc, and
/// for few names a CSV file.
class Track {
 public:
  static constexpr Index max_csv_names = 200;

  struct Layout {
    StateVariables::Variable mean, std;
    Labels names;
    /// Whether it takes an estimate's predictions of the observations.
    bool of_observations = false;
  };

  /// An empty path gives no table.
  Track(NetcdfWriter& file, Layout layout, const TimeAxis& axis, const std::filesystem::path& table);

  /// Records may come in any order, and the table waits for those that are missing.
  void write(Index record, const WholeEstimate& estimate);
  /// Until its value is known, a record reads as missing.
  void write_unknown(Index record);
  /// Goes on after the file's records at these times, and writes the table anew from them.
  void keep(const StoredEstimates& stored, ConstSpan times);
  void flush();
  void close();

 private:
  void add_row(double time, ConstSpan mean, ConstSpan std);

  NetcdfWriter& file_;
  Layout layout_;
  const TimeAxis& axis_;
  std::optional<CsvWriter> table_;
  Index rows_ = 0;
  std::map<Index, Estimate> waiting_;
};

}  // namespace sutgsf
