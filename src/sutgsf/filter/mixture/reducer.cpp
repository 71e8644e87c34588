#include "sutgsf/filter/mixture/reducer.hpp"

#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/mixture/prior.hpp"
#include "sutgsf/filter/mixture/split.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

double Reducer::start_from_prior(const Plan& plan) {
  double lost = 0;
  prior_terms_ = context_.whole.prior.terms.size() > 1;
  for (const Distribution::Term& given : context_.whole.prior.terms) {
    Branch term{term_of_prior(context_, given, plan.max_rank)};
    BoundsCut cut(context_.system.model, context_.mechanisms.correlated_cut && given.correlated());
    if (given.members > 0) {
      context_.rules[plan.points].adopt_members(term.root, given.members);
      cut.set_start(term.mean, term.root);
    }
    cut(term);
    lost += merger_->reduce_prior(plan, term, mixture_.add());
  }
  return lost;
}

void Reducer::reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) {
  merger_->reserve(room, sizes, sizes.components * shape.branches, shape.columns);
  if (!sizes.leader) return;
  room.lists(sizes.states, mean_, variance_);
  if (!sizes.linear_model) room.lists(sizes.states, update_);
  room.each(mixture_, {0, sizes.mixture_prior || context_.settings.keeps_modes() ? sizes.components : 1},
            [&](Reservation& each, Component& component) { component.reserve(each, sizes.states, sizes.directions); });
}

void Reducer::split(const Plan& plan, Widening widening, Split& parts) const {
  const auto scope = context_.clock.enter(Phase::split);
  if (prior_terms_ || context_.settings.keeps_modes()) {
    keep_apart(mixture_, widening, parts);
  } else {
    sutgsf::split(mixture_[0], widening, {plan.components, context_.settings.complement, context_.settings.eta}, parts);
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
  update_.assign(context_.settings.keeps_modes() ? 0 : heaviest.forecast_mean.size(), 0);
  for (Branch* branch : branches_) {
    if (!update_.empty()) align(angles, branch->forecast_mean, mean_);
    for (Index i = 0; i < std::ssize(update_); ++i)
      update_[i] += branch->weight_at(i) * (mean_[i] - branch->forecast_mean[i]);
  }
  Rows& rows = context_.rows;
  estimate.mean = mean_;
  wrap(angles, estimate.mean);
  estimate.std = variance_;
  for (double& value : estimate.std) value = std::sqrt(value);
  const double squares = rows.sum([&](Index i) { return variance_[i]; });
  estimate.diagnostics.spread = std::sqrt(squares / static_cast<double>(rows.all()));
}

bool Reducer::retreat(double share) {
  if (!context_.rows.any(!update_.empty())) return false;
  add_scaled(mixture_[0].mean, -share, update_);
  copy_scaled(update_, 1 - share, update_);
  return true;
}

void Reducer::transfer(Packet& packet) {
  Index count = mixture_.size();
  packet(*merger_, count);
  mixture_.resize(count);
  for (Component& component : mixture_) context_.rows.transfer(packet, component);
  packet(prior_terms_);
  if (packet.format() >= 2) context_.rows.transfer(packet, update_);
}

void Reducer::truncate(const Step& step, const Plan& plan, Outcomes& outcomes, Diagnostics& diagnostics) {
  const auto scope = context_.clock.enter(Phase::truncate);
  prior_terms_ = prior_terms_ && step.observations.empty();
  diagnostics.truncated_share = reduce(plan, outcomes, prior_terms_, mixture_);
  for (Component& component : mixture_) wrap(context_.system.model.angles, component.mean);
  diagnostics.rank = static_cast<double>(mixture_[0].root.cols());
}

double Reducer::reduce(const Plan& plan, Outcomes& outcomes, bool prior_terms, Pool<Component>& mixture) {
  if (prior_terms) return merger_->reduce_each(plan, outcomes, mixture);
  mixture.resize(1);
  mixture[0].weight = 1;
  mixture[0].mean = mean_;
  return merger_->truncate(plan, mixture[0].root);
}

}  // namespace sutgsf
