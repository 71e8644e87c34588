#include "sutgsf/filter/plan/planner.hpp"

namespace sutgsf {

// A local analysis would fit those errors with the few directions that it has, by increments far too large. They fade
// as the directions turn towards the errors that grow.
void Planner::allow_for(double lost, bool reduced) {
  if (!given_.recovery || !given_.localization) return;
  plan_.unresolved = lost > 0.05 ? std::min(4 * lost / (1 - lost), 4.0) : 0;
  // Members leave out most of a wide prior too, by an amount that nothing shows.
  if (given_.model_runs && reduced) plan_.unresolved = std::max(plan_.unresolved, 2.0);
}

// A point on one axis lies sqrt(l) deviations out, and the centre's weight beta is right for one direction alone. Both
// overstate the curvature of a model with many. Where no observation takes that variance back, it feeds on itself.
// Turned points with no weight on the centre are an ensemble, which has no more energy than the model leaves it.
void Planner::learn(const Lesson& lesson) {
  constexpr double most_strain = 0.001;
  constexpr Index patience = 5;
  plan_.unresolved = plan_.unresolved > 0.01 ? 0.9 * plan_.unresolved : 0;
  if (!given_.watches_strain() || plan_.points != Points::symmetric) return;
  strained_ = lesson.strain > most_strain ? strained_ + 1 : 0;
  if (strained_ < patience && !(lesson.narrowed && plan_.max_rank >= 8)) return;
  plan_.rotate = true;
  if (given_.open.beta) plan_.beta = 0;
}

}  // namespace sutgsf
