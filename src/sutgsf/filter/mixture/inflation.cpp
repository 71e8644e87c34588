#include "sutgsf/filter/mixture/inflation.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Widening Inflation::widening(const Step& step, double more) const {
  if (!due_ || step.interval.steps == 0) return {more};
  return factors_.empty() ? Widening{more * (1 + delta_)} : Widening{more, factors_};
}

double Inflation::follow(const Step& step, Branches branches, const InnovationStatistics& statistics,
                         const InflationBasis& basis, Rows& rows) {
  const bool analysed = !step.observations.empty();
  const bool waiting = due_ && step.interval.steps == 0;
  if (analysed && adaptive_) {
    learn(statistics.inflation_score);
    share_out(branches, waiting || earned_);
  }
  if (analysed && automatic_) {
    if (!waiting && !earned_) factors_.clear();
    factors_.resize(branches[0]->learned.size(), 1);
    if (!basis.needless) automatic_->apply(branches, statistics, basis, factors_);
    delta_ = rows.sum([&](Index i) { return factors_[i] - 1; }) / static_cast<double>(rows.all());
  }
  earned_ = earned_ || analysed;
  due_ = at_split_ && ((earned_ && !step.amid_window) || waiting);
  earned_ = earned_ && step.amid_window;
  return delta_;
}

// Moves the logarithm of the variance factor along the derivative of the innovation's log-likelihood. The steps start
// long, to find the level, and shrink to a length that only tracks it.
void Inflation::learn(double score) {
  constexpr double first_step = 0.02;
  constexpr double last_step = 0.002;
  constexpr double halving_cycles = 25;
  constexpr double largest_move = 0.05;  // one wild observation must not set the level
  constexpr double largest_delta = 1;
  const double step = std::max(first_step / (1 + analyses_ / halving_cycles), last_step);
  const double log_factor = 2 * std::log1p(delta_) + std::clamp(step * score, -largest_move, largest_move);
  delta_ = std::clamp(std::expm1(log_factor / 2), 0.0, largest_delta);
  ++analyses_;
}

// A state gets back no more than the update took from it, so nothing compounds where nothing is observed. A filter
// that is too sure of itself takes little from any state, so that limit scales up until the best-observed get it all.
void Inflation::share_out(Branches branches, bool adds) {
  if (!adds) most_learned_ = 0;
  if (!adds) learned_.clear();
  learned_.resize(branches[0]->learned.size());
  for (const Branch* branch : branches) {
    add_scaled(learned_, branch->weight, branch->learned);
    most_learned_ += branch->weight * branch->most_learned;
  }
  const double whole = 2 * std::log1p(delta_);
  const double scale = std::max(1.0, whole / std::max(most_learned_, 1e-9));
  factors_.resize(learned_.size());
  for (std::size_t i = 0; i < learned_.size(); ++i)
    factors_[i] = scale * learned_[i] >= whole ? 1 + delta_ : std::exp(scale * learned_[i] / 2);
}

void Inflation::transfer(Packet& packet, Rows& rows) {
  packet(delta_, analyses_, due_);
  if (packet.format() < 2) return;
  rows.transfer(packet, learned_);
  packet(most_learned_);
  rows.transfer(packet, factors_);
  if (automatic_) automatic_->transfer(packet, rows);
}

}  // namespace sutgsf
