#include <map>

#include "sutgsf/filter/component/chain.hpp"
#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/filter/component/iteration.hpp"

namespace sutgsf {
namespace {

const Branch& likeliest(const Pool<Branch>& branches) {
  return *std::ranges::max_element(branches, {}, [](const Branch& branch) {
    return std::log(branch.prior_weight) + branch.statistics.log_likelihood;
  });
}

class ChainFilter final : public ComponentFilter {
 public:
  ChainFilter(const Context& context, std::unique_ptr<ComponentFilter> inner)
      : context_(context), inner_(std::move(inner)), last_noise_(context), chain_(context) {}

  void prepare(const std::shared_ptr<const Network>& network) override { inner_->prepare(network); }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    const Index paths = 1 + (sizes.noise_terms > 1 ? 1 : 0) + (sizes.workload.screened ? sizes.own.count : 0);
    room.add(static_cast<double>(paths) *
             Chain::bytes_for(sizes.states, std::min(sizes.workload.pieces, most_chained_pieces)));
    return inner_->reserve(room, sizes);
  }

  void forecast(const Task& task, Outcome& outcome) override {
    const auto kept = kept_.find(task.component);
    if (task.pieces.empty()) {
      inner_->forecast(task, outcome);
    } else if (task.previewed && kept != kept_.end() && kept->second.first == task.cycle_number) {
      std::swap(chain_.path(), kept->second.second);
    } else {
      chain_.forecast(task, 0, outcome.effort);
    }
  }

  void keep_forecast(const Task& task) override {
    if (task.pieces.empty()) inner_->keep_forecast(task);
    if (!task.pieces.empty()) kept_[task.component] = {task.cycle_number, chain_.path()};
  }

  /// Each term of the last stretch's noise has its own passes, and all start from the same first one.
  void update(const Task& task, Outcome& outcome) override {
    if (task.pieces.empty()) {
      inner_->update(task, outcome);
      return;
    }
    const Pool<Component>& noises = last_noise_.over(task.pieces.back(), task);
    if (noises.size() > 1) first_path_ = chain_.path();
    for (Index term = 0; term < noises.size(); ++term) {
      if (term > 0) chain_.path() = first_path_;
      update_end(task, noises[term], outcome.curvature);
      std::swap(accepted_, at_end_.branches);
      outcome.effort.passes = std::max(outcome.effort.passes, refit(task, noises[term], outcome));
      for (Branch& branch : accepted_) std::swap(outcome.branches.add(), branch);
    }
  }

 private:
  /// Makes the further passes, and returns the number of all.
  Index refit(const Task& task, const Component& noise, Outcome& outcome) {
    Curvature& curvature = outcome.curvature;
    if (task.observations.empty() || !(curvature.detected || context_.rules[task.plan.points].is_first_order()))
      return 1;
    // The first fits were made around the forecast, with its spread, so a second pass always has something to gain.
    const auto locate = [&](Index pass) {
      return !chain_.smooth(likeliest_) ? -infinity : pass == 1 ? infinity : chain_.change();
    };
    const auto fit_again = [&](Index pass) {
      chain_.forecast(task, pass, outcome.effort);
      update_end(task, noise, curvature);
      Pool<Branch>& trial = at_end_.branches;
      // First-order points show curvature only in that two fits differ.
      const double gain = likeliest(trial).statistics.log_likelihood - likeliest(accepted_).statistics.log_likelihood;
      curvature.detected = curvature.detected || std::abs(gain) > 1e-5;
      if (!curvature.detected) return false;
      for (Index b = 0; b < trial.size(); ++b) std::swap(trial[b].prediction, accepted_[b].prediction);
      std::swap(trial, accepted_);
      return true;
    };
    return iterate({task.plan.passes, task.plan.pass_tolerance, context_.mechanisms.dampings}, outcome.effort.damped,
                   locate, fit_again, [&] { chain_.step_back(); });
  }

  /// Sets the branches of `at_end_`. The inner filter's own passes refit the operator alone, and take no model runs.
  void update_end(const Task& task, const Component& noise, Curvature& curvature) {
    const Task at_end = chain_.end_with(task, noise);
    at_end_.clear();
    inner_->forecast(at_end, at_end_);
    inner_->update(at_end, at_end_);
    curvature.detected = curvature.detected || chain_.path().curved || at_end_.curvature.detected;
    likeliest_ = likeliest(at_end_.branches);
    for (Branch& branch : at_end_.branches) {
      branch.require_finite();
      if (!context_.settings.smoother_lag) continue;
      if (!chain_.smooth(branch)) throw ComponentFailure("the smoothed start state is not finite");
      chain_.add_start(branch);
    }
  }

  Context context_;
  std::unique_ptr<ComponentFilter> inner_;
  ProcessNoise last_noise_;
  Chain chain_;
  Chain::Path first_path_;
  /// Each component's kept first pass, with the number of the cycle that it is for.
  std::map<Index, std::pair<Index, Chain::Path>> kept_;
  Outcome at_end_;
  /// The likeliest of its branches, from before any got the start of the chain as its past.
  Branch likeliest_;
  /// The branches of the last pass that was kept.
  Pool<Branch> accepted_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_chain_filter(const Context& context, std::unique_ptr<ComponentFilter> inner) {
  return std::make_unique<ChainFilter>(context, std::move(inner));
}

}  // namespace sutgsf
