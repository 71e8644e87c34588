#include "sutgsf/filter/mixture/reducer.hpp"

#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {
namespace {

Matrix prior_root(const Distribution::Term& term, const Settings& settings) {
  if (term.correlated()) return term.root;
  const Index directions = settings.rank_rule.max_rank;
  if (std::ranges::count_if(term.variance, [](double v) { return v > 0; }) <= directions)
    return diagonal_root(term.variance);
  // Truncating would leave all but a few states with no uncertainty at all.
  Matrix root(std::ssize(term.variance), directions);
  Random random(settings.seed, Stream::prior_root);
  random_root(root, term.variance, random);
  return root;
}

}  // namespace

void Reducer::start_from_prior() {
  const System& system = context_.system;
  prior_terms_ = system.prior.terms.size() > 1;
  for (const Distribution::Term& prior : system.prior.terms) {
    Branch term{{prior.weight, prior.mean, prior_root(prior, context_.settings)}};
    if (prior.members > 0) context_.rule.adopt_members(term.root, prior.members);
    cut_at_bounds(system.model.bounds, prior.correlated() && system.states <= dense_limit, term, variance_);
    merger_->reduce_prior(term, mixture_.add());
  }
}

void Reducer::reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) {
  merger_->reserve(room, sizes, sizes.components * shape.branches, shape.columns);
  if (!sizes.leader) return;
  room.lists(sizes.states, mean_, variance_);
  room.each(mixture_, {0, sizes.mixture_prior || keeps_modes() ? sizes.components : 1},
            [&](Reservation& each, Component& component) { component.reserve(each, sizes.states, sizes.directions); });
}

void Reducer::split(Widening widening, Split& parts) const {
  const auto scope = context_.clock.enter(Phase::split);
  if (prior_terms_ || keeps_modes()) {
    keep_apart(mixture_, widening, parts);
  } else {
    sutgsf::split(mixture_[0], widening, context_.settings, parts);
  }
}

void Reducer::merge(Outcomes& outcomes, Estimate& estimate) {
  const auto scope = context_.clock.enter(Phase::merge);
  const std::vector<Angle>& angles = context_.system.model.angles;
  list_branches(outcomes, true, branches_);
  const Branch& heaviest = **std::ranges::max_element(branches_, {}, &Branch::weight);
  for (Branch* branch : branches_) align(angles, branch->mean, heaviest.mean);
  merger_->merge(branches_, mean_, variance_);
  if (!all_finite(mean_) || !all_finite(variance_)) {
    throw RunError("all components: the estimate has grown beyond the range of a double");
  }
  estimate.mean = mean_;
  wrap(angles, estimate.mean);
  estimate.std.resize(variance_.size());
  for (Index i = 0; i < std::ssize(variance_); ++i) estimate.std[i] = std::sqrt(variance_[i]);
}

void Reducer::truncate(const Step& step, Outcomes& outcomes, Diagnostics& diagnostics) {
  const auto scope = context_.clock.enter(Phase::truncate);
  prior_terms_ = prior_terms_ && step.observations.empty();
  diagnostics.truncated_share = reduce(outcomes, prior_terms_, mixture_);
  for (Component& component : mixture_) wrap(context_.system.model.angles, component.mean);
  diagnostics.rank = static_cast<double>(mixture_[0].root.cols());
}

double Reducer::reduce(Outcomes& outcomes, bool prior_terms, Pool<Component>& mixture) {
  if (prior_terms) return merger_->reduce_each(outcomes, mixture);
  mixture.resize(1);
  mixture[0].weight = 1;
  mixture[0].mean = mean_;
  return merger_->truncate(mixture[0].root);
}

}  // namespace sutgsf
