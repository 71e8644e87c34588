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
    /// Whether the track holds an estimate's predictions of the observations, and not its states.
    bool of_observations = false;
  };

  /// If `table` is an empty path, no CSV file is written.
  Track(NetcdfWriter& file, Layout layout, const TimeAxis& axis, const std::filesystem::path& table);

  /// Records may come in any order. The CSV file gets a record only once it has all earlier ones.
  void write(Index record, const WholeEstimate& estimate);
  /// Fills a record with missing values until its real ones are known.
  void write_unknown(Index record);
  /// For a resumed run: writes the CSV file anew from the stored records, which have these times.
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
