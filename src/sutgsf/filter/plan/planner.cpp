#include "sutgsf/filter/plan/planner.hpp"

namespace sutgsf {

// A local analysis would fit the errors that its root has lost with the few directions that it has, by increments far
// too large. They fade as the directions turn towards the errors that grow.
void Planner::set_start_up_errors(double lost, bool reduced) {
  if (!mechanisms_.start_up_errors) return;
  plan_.representation_error = lost > 0.05 ? std::min(4 * lost / (1 - lost), 4.0) : 0;
  // Members leave out most of a wide prior too, by an amount that nothing shows.
  if (given_.model_runs && reduced) plan_.representation_error = std::max(plan_.representation_error, 2.0);
}

// A point on one axis lies sqrt(l) deviations out, and the centre's weight beta is right for one direction alone. Both
// overstate the curvature of a model with many. Where no observation takes that variance back, it feeds on itself.
// Rotated points with no weight on the centre are an ensemble, which has no more energy than the model leaves it.
void Planner::learn(const CycleStatistics& statistics) {
  constexpr double most_excess = 0.001;
  constexpr Index patience = 5;
  plan_.representation_error = plan_.representation_error > 0.01 ? 0.9 * plan_.representation_error : 0;
  if (!mechanisms_.rotation_on_demand || plan_.points != Points::symmetric) return;
  excessive_cycles_ = statistics.excess_share > most_excess ? excessive_cycles_ + 1 : 0;
  if (excessive_cycles_ < patience && !(statistics.narrowed && plan_.max_rank >= 8)) return;
  plan_.rotate = true;
  if (given_.open.beta) plan_.beta = 0;
}

}  // namespace sutgsf
