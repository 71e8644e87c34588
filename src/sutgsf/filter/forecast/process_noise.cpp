#include "sutgsf/filter/forecast/process_noise.hpp"

#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

Index exact_columns(const Distribution::Term& term) {
  return term.correlated() ? term.root.cols() : std::ranges::count_if(term.variance, [](double v) { return v > 0; });
}

}  // namespace

Index noise_columns(const Distribution::Term& term, const Settings& settings) {
  const Index exact = exact_columns(term);
  const bool affordable = term.correlated() || (!settings.localization && std::ssize(term.variance) <= dense_limit);
  return affordable ? exact : std::min(exact, settings.rank_rule.max_rank);
}

ProcessNoise::ProcessNoise(const Context& context) : context_(context) {
  for (const Distribution::Term& term : context.system.process_noise.terms) {
    const bool exact = noise_columns(term, context.settings) == exact_columns(term);
    roots_.push_back(term.correlated() || !exact ? term.root : diagonal_root(term.variance));
  }
}

const Pool<NoiseStep>& ProcessNoise::over(const Interval& interval, Index tick) {
  const Index states = context_.system.states;
  steps_.clear();
  if (roots_.empty() || interval.noise_factor == 0) {
    NoiseStep& none = steps_.add();
    none.weight = 1;
    none.mean.clear();
    none.root.resize(states, 0);
    return steps_;
  }
  for (Index t = 0; t < std::ssize(roots_); ++t) {
    const Distribution::Term& term = context_.system.process_noise.terms[t];
    NoiseStep& step = steps_.add();
    step.weight = term.weight;
    step.mean.resize(states);
    copy_scaled(step.mean, interval.noise_factor, term.mean);
    if (roots_[t].rows() > 0) {
      step.root = roots_[t];
    } else {
      // All components get the same one, so that their merged root has no more directions than it must.
      Random random(context_.settings.seed, Stream::noise_root, {tick, t});
      step.root.resize(states, context_.settings.rank_rule.max_rank);
      random_root(step.root, term.variance, random);
    }
    copy_scaled(step.root, std::sqrt(interval.noise_factor), step.root);
  }
  return steps_;
}

}  // namespace sutgsf
