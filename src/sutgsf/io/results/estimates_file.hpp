#pragma once

#include <array>
#include <deque>
#include <optional>

#include "sutgsf/estimate.hpp"
#include "sutgsf/io/results/observation_variables.hpp"
#include "sutgsf/io/results/state_variables.hpp"

namespace sutgsf {

/// The format's version, for every file in an output folder. It rises only with a change that an older reader would
/// misread.
inline constexpr int output_format_version = 1;

/// Writes estimates.nc one time after another, and for small states the same in CSV files.
class EstimatesWriter {
 public:
  /// How far the files had come at a checkpoint.
  struct Kept {
    Index records = 0;
    Index smoothed = 0;
  };

  /// What a record holds beside the estimate.
  struct Companions {
    /// The truth and the estimate's error against it are written only in a twin experiment.
    Pieces truth = {};
    double error = 0;
    ConstSpan observed = {}, fit = {};
    /// Only `analyze` writes the increment.
    Pieces increment = {};
  };

  /// The case must outlive the writer. With `kept`, it goes on with the folder's estimates.nc from there, and writes
  /// the CSV files anew from it.
  EstimatesWriter(const std::filesystem::path& folder, const Case& run_case, std::optional<Kept> kept);

  /// Writes a file that has only the header and the lists of names of the case's estimates.nc.
  static void write_definitions(const std::filesystem::path& path, const Case& run_case);

  bool wants_fit() const { return observations_->wants_fit(); }
  void append(const WholeEstimate& whole, const Companions& companions);
  /// The record must have been appended before.
  void write_smoothed(Index record, const WholeEstimate& estimate);
  void append_forecast(const WholeEstimate& estimate);
  void flush();
  void close();
  /// The checksum of all values that will not change again. `StoredEstimates::digest` computes the same from the file.
  std::uint64_t digest() const { return kept_digest_ + file_.digest(); }

 private:
  /// The track of the states, followed by that of the observations if the file has one.
  using Tracks = std::deque<Track>;

  /// Defines the variables and writes no values. If `tables_folder` is empty, there are no CSV files.
  EstimatesWriter(const std::filesystem::path& path, const std::filesystem::path& tables_folder, const Case& run_case,
                  std::optional<Index> kept_records);

  NetcdfWriter::Records add_time(const std::string& name, int dimension);
  void define_tracks(const std::filesystem::path& tables_folder, int time);
  void define_extras(int time, int component);
  void keep(const std::filesystem::path& folder, const Kept& kept);
  void write_mixture(const Estimate& estimate);

  const Case& case_;
  NetcdfWriter file_;
  StateVariables states_;
  Tracks filtered_, smoothed_, forecast_;
  Index records_ = 0;
  Index forecasts_ = 0;
  std::uint64_t kept_digest_ = 0;
  NetcdfWriter::Records time_, forecast_time_, weights_;
  std::vector<NetcdfWriter::Records> diagnostics_;
  std::optional<StateVariables::Variable> truth_, increment_;
  std::optional<NetcdfWriter::Records> error_;
  std::unique_ptr<ObservationVariables> observations_;
  /// The variables for the mixture's weights, means, standard deviations and roots. It is empty unless the case asks
  /// for them.
  std::vector<NetcdfWriter::Records> mixture_;
  std::array<Vector, 4> mixture_values_;
  Vector padded_weights_;
};

}  // namespace sutgsf
