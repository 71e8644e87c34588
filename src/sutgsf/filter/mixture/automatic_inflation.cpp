#include "sutgsf/filter/mixture/automatic_inflation.hpp"

#include <cmath>

namespace sutgsf {
namespace {

double weighted_at(Branches branches, Index state, const auto& value_of) {
  double sum = 0;
  for (const Branch* branch : branches) sum += branch->weight_at(state) * value_of(*branch);
  return sum;
}

/// A domain's increment leaves out the observations that its taper hides, and curvature columns make up for some
/// of what a root lacks. These were chosen on the problems of docs/accuracy.md.
double weight_of_increment(const InflationBasis& basis, bool local) {
  return !basis.reduced ? 0 : local ? 1.3 : basis.blind ? 0.6 : 0.5;
}

}  // namespace

double mean_learned(Branches branches, Rows& rows) {
  const auto at = [&](Index i) { return weighted_at(branches, i, [i](const Branch& one) { return one.learned[i]; }); };
  return rows.sum(at) / static_cast<double>(rows.all());
}

// Bocquet's (2011) finite-size prior comes, to first order, to a factor of 1 + z'z / (l + 1) on the covariance, for the
// increment z. That answers a small root at once. A level follows the likelihood slowly, for what the model gets wrong.
void AutomaticInflation::apply(Branches branches, const InnovationStatistics& statistics, const InflationBasis& basis,
                               Vector& factors) {
  constexpr double largest_move = 0.05;  // one wild observation must not set the level
  constexpr double largest_logarithm = 0.5;
  const bool local = branches[0]->local;
  const double weight = weight_of_increment(basis, local) / static_cast<double>(basis.directions + 1);
  const double step = std::max(0.02 / (1 + analyses_++ / 25), 0.002);
  levels_.resize(factors.size());
  increments_.resize(factors.size());
  for (Index i = 0; i < std::ssize(factors); ++i) {
    const auto mean = [&](const auto& value_of) { return weighted_at(branches, i, value_of); };
    const double learned = mean([i](const Branch& one) { return one.learned[i]; });
    const double score =
        local ? mean([i](const Branch& one) { return one.surprise(i, 1); }) : statistics.inflation_score;
    const double increment = local ? mean([i](const Branch& one) { return one.surprise(i, 0); }) : statistics.increment;
    increments_[i] = (increments_[i] + increment) / 2;
    // Where errors grow much between analyses, a wider root meets more curvature, and makes a bad spell worse.
    const double most_level = 0.1 + 0.4 * std::exp(-2 * learned);
    levels_[i] = std::clamp(levels_[i] + std::clamp(step * score, -largest_move, largest_move), 0.0, most_level);
    const double whole = std::min(levels_[i] + std::log1p(weight * increments_[i]), largest_logarithm);
    // As with adaptive inflation, a state gets back no more than the update took from it.
    const double scale =
        std::max(1.0, whole / std::max(mean([](const Branch& one) { return one.most_learned; }), 1e-9));
    factors[i] *= std::exp(std::min(whole, scale * learned) / 2);
  }
}

void AutomaticInflation::transfer(Packet& packet, Rows& rows) {
  packet(analyses_);
  rows.transfer(packet, levels_);
  rows.transfer(packet, increments_);
}

}  // namespace sutgsf
