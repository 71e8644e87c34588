#include "sutgsf/filter/plan/planner.hpp"

namespace sutgsf {

// A point on one axis lies sqrt(l) deviations out, and the centre's weight beta is right for one direction alone. Both
// overstate the curvature of a model with many. Where no observation takes that variance back, it feeds on itself.
// Turned points with no weight on the centre are an ensemble, which has no more energy than the model leaves it.
void Planner::learn(const Lesson& lesson) {
  constexpr double most_strain = 0.001;
  constexpr Index patience = 5;
  if (!given_.watches_strain() || plan_.points != Points::symmetric) return;
  strained_ = lesson.strain > most_strain ? strained_ + 1 : 0;
  if (strained_ < patience && !(lesson.narrowed && plan_.max_rank >= 8)) return;
  plan_.rotate = true;
  if (given_.open.beta) plan_.beta = 0;
}

}  // namespace sutgsf
