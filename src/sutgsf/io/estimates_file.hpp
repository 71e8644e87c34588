#pragma once

#include <array>
#include <optional>

#include "sutgsf/filter/estimate.hpp"
#include "sutgsf/io/csv_writer.hpp"
#include "sutgsf/io/state_variables.hpp"

namespace sutgsf {

/// Of every file in an output folder. It rises only with a change that an older reader would misread.
inline constexpr int output_format_version = 1;

/// Writes estimates.nc one time after another, and for small states the same in CSV files.
class EstimatesWriter {
 public:
  static constexpr Index max_csv_states = 200;

  /// The case must outlive the writer.
  EstimatesWriter(const std::filesystem::path& folder, const Case& run_case);

  /// `truth` and its `error` count in a twin alone.
  void append(const Estimate& estimate, ConstSpan truth, double error);
  /// In the order of the records, each after its `append`.
  void append_smoothed(double time, ConstSpan mean, ConstSpan std) { add_to(smoothed_, time, mean, std); }
  void append_forecast(const Estimate& estimate) { add_to(forecast_, estimate.time, estimate.mean, estimate.std); }
  void flush();

 private:
  /// Means and standard deviations by time.
  struct Track {
    bool wanted = false;
    StateVariables::Variable mean, std;
    std::optional<CsvWriter> table;
    Index records = 0;
  };

  NetcdfWriter::Records add_time(const std::string& name, int dimension);
  void define_track(Track& track, const std::string& prefix, int time, const std::string& meaning,
                    const std::filesystem::path& table);
  void define_extras(int time, int component);
  void add_to(Track& track, double time, ConstSpan mean, ConstSpan std);
  void write_unknown(const Track& track, Index record);
  void write_mixture(const Estimate& estimate);

  const Case& case_;
  NetcdfWriter file_;
  StateVariables states_;
  Track filtered_, smoothed_, forecast_;
  NetcdfWriter::Records time_, weights_;
  std::vector<NetcdfWriter::Records> diagnostics_;
  std::optional<StateVariables::Variable> truth_;
  std::optional<NetcdfWriter::Records> error_, outliers_;
  /// Weight, mean, std and root, on request.
  std::vector<NetcdfWriter::Records> mixture_;
  std::array<Vector, 4> mixture_values_;
  Vector padded_weights_, unknown_;
};

}  // namespace sutgsf
