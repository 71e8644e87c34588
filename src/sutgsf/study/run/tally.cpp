#include "sutgsf/study/run/tally.hpp"

#include "sutgsf/io/results/diagnostic_names.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {
namespace {

bool is_per_value(const DiagnosticName& diagnostic) {
  return diagnostic.field == &Diagnostics::innovation_ratio || diagnostic.field == &Diagnostics::innovation_bias;
}

}  // namespace

void DiagnosticSums::add(const Diagnostics& diagnostics) {
  ++count_;
  for (const DiagnosticName& diagnostic : diagnostic_names) {
    const double weight = is_per_value(diagnostic) ? diagnostics.observed : 1;
    if (weight > 0) sums_.*diagnostic.field += weight * diagnostics.*diagnostic.field;
  }
}

Diagnostics DiagnosticSums::result() const {
  Diagnostics result = sums_;
  for (const DiagnosticName& diagnostic : diagnostic_names) {
    if (diagnostic.is_count) continue;
    const double weight = is_per_value(diagnostic) ? sums_.observed : static_cast<double>(count_);
    result.*diagnostic.field = weight > 0 ? sums_.*diagnostic.field / weight : not_a_number;
  }
  return result;
}

void DiagnosticSums::transfer(Packet& packet) {
  static_assert(diagnostic_names.size() == 15, "a new diagnostic needs a new Packet::newest_format");
  packet(count_);
  for (const DiagnosticName& diagnostic : diagnostic_names) packet(sums_.*diagnostic.field);
}

void Tally::add(const Diagnostics& diagnostics, Index all_cycles) {
  if (2 * cycles() >= all_cycles - 1) settled.add(diagnostics);
  if (10 * cycles() >= 9 * (all_cycles - 1)) ending.add(diagnostics);
  whole.add(diagnostics);
}

double Tally::score(const Model& model, const WholeEstimate& estimate, const Pieces& truth, bool counts) {
  double squares = 0;
  double size = 0;
  for_each_piece(model.own_states, [&](Range piece) {
    const ConstSpan mean = estimate.mean(piece);
    const ConstSpan true_values = truth(piece);
    difference.assign(mean.begin(), mean.end());
    for (const auto& [state, period] : model.angles) {
      if (const Index k = state - piece.first; piece.contains(state))
        difference[k] = nearest_turn(difference[k], true_values[k], period);
    }
    add_scaled(difference, -1, true_values);
    squares += squared_norm(difference);
    size += squared_norm(true_values);
  });
  const double error = std::sqrt(squares / static_cast<double>(model.own_states));
  if (counts) {
    ++scored;
    error_sum += error;
    relative_error_sum += std::sqrt(squares / size);
    spread_sum += estimate.own.diagnostics.spread;
  }
  return error;
}

}  // namespace sutgsf
