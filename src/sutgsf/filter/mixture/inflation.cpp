#include "sutgsf/filter/mixture/inflation.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

double weighted_at(Branches branches, Index state, const auto& value_of) {
  double sum = 0;
  for (const Branch* branch : branches) sum += branch->weight_at(state) * value_of(*branch);
  return sum;
}

double reduction_at(Branches branches, Index state) {
  return weighted_at(branches, state, [state](const Branch& one) { return one.variance_reduction[state]; });
}

/// The factor on a state's root, where `wanted` is the logarithm of that on its variance. The state gets back no more
/// than its `reduction` by the update, so nothing compounds where nothing is observed. A filter that is too sure of
/// itself takes little from any state, so that limit scales up until the best-observed states get all that is wanted.
double limited_factor(double wanted, double reduction, double largest_reduction) {
  return std::exp(std::min(wanted, std::max(1.0, wanted / std::max(largest_reduction, 1e-9)) * reduction) / 2);
}

}  // namespace

double mean_variance_reduction(Branches branches, Rows& rows) {
  return rows.sum([&](Index i) { return reduction_at(branches, i); }) / static_cast<double>(rows.all());
}

Widening Inflation::widening(const Step& step, double more) const {
  if (!due_ || step.interval.steps == 0) return {more};
  return factors_.empty() ? Widening{more * (1 + delta_)} : Widening{more, factors_};
}

double Inflation::follow(const Step& step, Branches branches, const InnovationStatistics& statistics,
                         const InflationBasis& basis, Rows& rows) {
  const bool analysed = !step.observations.empty();
  const bool waiting = due_ && step.interval.steps == 0;
  if (analysed && !waiting && !analysed_in_window_) {
    factors_.clear();
    variance_reduction_.clear();
    largest_reduction_ = 0;
  }
  if (analysed) factors_.resize(adaptive_ || automatic_ ? branches[0]->variance_reduction.size() : 0, 1);
  if (analysed && adaptive_) adapt(branches, statistics.inflation_score);
  if (analysed && automatic_) {
    if (!basis.needless) follow_increments(branches, statistics, basis);
    delta_ = rows.sum([&](Index i) { return factors_[i] - 1; }) / static_cast<double>(rows.all());
  }
  analysed_in_window_ = analysed_in_window_ || analysed;
  due_ = at_split_ && ((analysed_in_window_ && !step.before_record) || waiting);
  analysed_in_window_ = analysed_in_window_ && step.before_record;
  return delta_;
}

// The logarithm of a factor on the variance moves along the derivative of the innovation's log-likelihood. The steps
// start long, to find the level, and shrink to a length that only tracks it.
double Inflation::move_of_level(double score) const {
  constexpr double first_step = 0.02;
  constexpr double last_step = 0.002;
  constexpr double halving_cycles = 25;
  constexpr double largest_move = 0.05;  // one wild observation must not set the level
  const double step = std::max(first_step / (1 + analyses_ / halving_cycles), last_step);
  return std::clamp(step * score, -largest_move, largest_move);
}

void Inflation::adapt(Branches branches, double score) {
  delta_ = std::clamp(std::expm1(std::log1p(delta_) + move_of_level(score) / 2), 0.0, 1.0);
  ++analyses_;
  variance_reduction_.resize(factors_.size());
  for (const Branch* branch : branches) {
    add_scaled(variance_reduction_, branch->weight, branch->variance_reduction);
    largest_reduction_ += branch->weight * branch->statistics.largest_reduction;
  }
  for (std::size_t i = 0; i < factors_.size(); ++i)
    factors_[i] = limited_factor(2 * std::log1p(delta_), variance_reduction_[i], largest_reduction_);
}

// Bocquet's (2011) finite-size prior comes, to first order, to a factor of 1 + z'z / (l + 1) on the covariance, for the
// increment z. That answers a small root at once. A level follows the likelihood slowly, for what the model gets wrong.
void Inflation::follow_increments(Branches branches, const InnovationStatistics& statistics,
                                  const InflationBasis& basis) {
  constexpr double largest_logarithm = 0.5;
  // A domain's increment leaves out the observations that its taper hides, and curvature columns make up for some of
  // what a root lacks. These weights were chosen on the problems of docs/accuracy.md.
  const double global_weight = basis.first_order ? 0.6 : 0.5;
  const double weight = (!basis.reduced ? 0
                         : basis.local  ? 1.3
                                        : global_weight) /
                        static_cast<double>(basis.directions + 1);
  for (Vector* values : {&levels_, &increments_}) values->resize(factors_.size());
  for (Index i = 0; i < std::ssize(factors_); ++i) {
    const auto mean = [&](const auto& value_of) { return weighted_at(branches, i, value_of); };
    const auto in_domain = [&](Index k) { return mean([=](const Branch& one) { return one.local_scores(i, k); }); };
    const double reduction = reduction_at(branches, i);
    increments_[i] = (increments_[i] + (basis.local ? in_domain(0) : statistics.increment)) / 2;
    // Where errors grow much between analyses, a wider root meets more curvature, and makes a bad spell worse.
    const double most_level = 0.1 + 0.4 * std::exp(-2 * reduction);
    const double score = basis.local ? in_domain(1) : statistics.inflation_score;
    levels_[i] = std::clamp(levels_[i] + move_of_level(score), 0.0, most_level);
    factors_[i] *= limited_factor(std::min(levels_[i] + std::log1p(weight * increments_[i]), largest_logarithm),
                                  reduction, mean([](const Branch& one) { return one.statistics.largest_reduction; }));
  }
  ++analyses_;
}

void Inflation::transfer(Packet& packet, Rows& rows) {
  packet(delta_, analyses_, due_);
  if (packet.format() < 2) return;
  rows.transfer(packet, variance_reduction_);
  packet(largest_reduction_);
  rows.transfer(packet, factors_);
  if (!automatic_) return;
  packet(analyses_);
  for (Vector* values : {&levels_, &increments_}) rows.transfer(packet, *values);
}

}  // namespace sutgsf
