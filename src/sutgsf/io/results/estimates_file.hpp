#pragma once

#include <array>
#include <optional>

#include "sutgsf/estimate.hpp"
#include "sutgsf/io/csv/csv_writer.hpp"
#include "sutgsf/io/results/observation_variables.hpp"
#include "sutgsf/io/results/state_variables.hpp"

namespace sutgsf {

/// Of every file in an output folder. It rises only with a change that an older reader would misread.
inline constexpr int output_format_version = 1;

/// Writes estimates.nc one time after another, and for small states the same in CSV files.
class EstimatesWriter {
 public:
  static constexpr Index max_csv_states = 200;

  /// How far the files had come at a checkpoint.
  struct Kept {
    Index records = 0;
    Index smoothed = 0;
  };

  /// What a record holds beside the estimate.
  struct Companions {
    /// These two count in a twin alone.
    ConstSpan truth;
    double error = 0;
    ConstSpan observed, fit;
  };

  /// The case must outlive the writer. With `kept`, it goes on with the folder's estimates.nc from there, and writes
  /// the CSV files anew from it.
  EstimatesWriter(const std::filesystem::path& folder, const Case& run_case, std::optional<Kept> kept);

  bool wants_fit() const { return observations_->wants_fit(); }
  void append(const Estimate& estimate, const Companions& companions);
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
  void keep(const std::filesystem::path& folder, Track& track, const std::string& prefix, Index records) const;
  void write_unknown(const Track& track, Index record);
  void write_mixture(const Estimate& estimate);

  const Case& case_;
  NetcdfWriter file_;
  StateVariables states_;
  Track filtered_, smoothed_, forecast_;
  NetcdfWriter::Records time_, weights_;
  std::vector<NetcdfWriter::Records> diagnostics_;
  std::optional<StateVariables::Variable> truth_;
  std::optional<NetcdfWriter::Records> error_;
  std::unique_ptr<ObservationVariables> observations_;
  /// Weight, mean, std and root, on request.
  std::vector<NetcdfWriter::Records> mixture_;
  std::array<Vector, 4> mixture_values_;
  Vector padded_weights_, unknown_;
};

}  // namespace sutgsf
