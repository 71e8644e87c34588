#pragma once

#include "sutgsf/layout/band_reader.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf {

/// Sums of diagnostics over rows or cycles.
class DiagnosticSums {
 public:
  void add(const Diagnostics& diagnostics);
  /// Counts are totals. The innovation figures are means over the values, and the others over what was added.
  Diagnostics result() const;
  Index count() const { return count_; }
  void transfer(Packet& packet);

 private:
  Diagnostics sums_;
  Index count_ = 0;
};

/// What a run's summary is made from.
struct Tally {
  DiagnosticSums whole;
  /// The later half of the cycles, and the last tenth: the start from a vague prior would blur their verdict.
  DiagnosticSums settled, ending;
  /// A twin's errors after the burn-in.
  Index scored = 0;
  Vector difference;
  double error_sum = 0;
  double relative_error_sum = 0;
  double spread_sum = 0;

  Index cycles() const { return whole.count(); }
  void add(const Diagnostics& diagnostics, Index all_cycles);
  /// Returns the root mean square error of the model's own states, and counts it if `counts`.
  double score(const Model& model, const WholeEstimate& estimate, const Pieces& truth, bool counts);

  void transfer(Packet& packet) { packet(whole, settled, ending, scored, error_sum, relative_error_sum, spread_sum); }

  double rmse() const { return error_sum / static_cast<double>(scored); }
  /// The paper's measure: |mean - truth| / |truth|, averaged over time.
  double relative_rmse() const { return relative_error_sum / static_cast<double>(scored); }
  double spread() const { return spread_sum / static_cast<double>(scored); }
};

}  // namespace sutgsf
