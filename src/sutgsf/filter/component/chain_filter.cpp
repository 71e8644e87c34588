#include "sutgsf/filter/component/chain.hpp"
#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class ChainFilter final : public ComponentFilter {
 public:
  ChainFilter(const Context& context, std::unique_ptr<ComponentFilter> inner)
      : context_(context), inner_(std::move(inner)), chain_(context) {}

  void prepare(const std::shared_ptr<const Network>& network) override { inner_->prepare(network); }

  OutcomeShape reserve(Reservation& room, const Sizes& sizes) override {
    room.add(Chain::bytes_for(sizes.states, std::min(sizes.workload.pieces, most_chained_pieces)));
    return inner_->reserve(room, sizes);
  }

  void forecast(const Task& task, Outcome& outcome) override {
    task.pieces.empty() ? inner_->forecast(task, outcome) : chain_.forecast(task, 0, outcome);
  }

  void preview(const Task& task, Outcome& outcome) override { inner_->preview(task, outcome); }

  void update(const Task& task, Outcome& outcome) override {
    if (task.pieces.empty()) {
      inner_->update(task, outcome);
      return;
    }
    const bool blind = context_.rule.curvature_columns(1) == 0;
    update_end(task, outcome, outcome.branches);
    outcome.effort.passes = 1;
    try {
      for (Index pass = 1; pass < context_.settings.passes && (outcome.curved || (blind && pass == 1)); ++pass) {
        const Branch& best = likeliest(outcome.branches);
        chain_.smooth(best);
        if (pass > 1 && chain_.change() < context_.settings.pass_tolerance) return;
        chain_.forecast(task, pass, outcome);
        update_end(task, outcome, trial_);
        // Blind points show curvature only in that two fits differ.
        outcome.curved = outcome.curved ||
                         std::abs(likeliest(trial_).statistics.log_likelihood - best.statistics.log_likelihood) > 1e-5;
        if (!outcome.curved) return;
        for (Index b = 0; b < trial_.size(); ++b) std::swap(trial_[b].prediction, outcome.branches[b].prediction);
        std::swap(trial_, outcome.branches);
        outcome.effort.passes = pass + 1;
      }
    } catch (const ComponentFailure&) {
      if (context_.remedies.dampings == 0) throw;
      ++outcome.effort.damped;
    }
  }

 private:
  static const Branch& likeliest(const Pool<Branch>& branches) {
    return *std::ranges::max_element(branches, {}, [](const Branch& branch) {
      return std::log(branch.prior_weight) + branch.statistics.log_likelihood;
    });
  }

  /// The operator's own passes take no model runs.
  void update_end(const Task& task, Outcome& outcome, Pool<Branch>& branches) {
    const Interval instant{.from = task.interval.to, .to = task.interval.to};
    const Task at_end{{instant, task.observations, task.tick, task.predicts},
                      task.component,
                      task.weight,
                      chain_.end().mean,
                      chain_.end().root};
    at_end_.clear();
    inner_->forecast(at_end, at_end_);
    inner_->update(at_end, at_end_);
    outcome.curved = outcome.curved || at_end_.curved;
    for (Branch& branch : at_end_.branches) {
      if (!all_finite(branch.mean)) throw ComponentFailure("the update is not finite");
      if (!context_.settings.smoother_lag) continue;
      chain_.smooth(branch);
      chain_.add_start(branch);
    }
    std::swap(branches, at_end_.branches);
  }

  Context context_;
  std::unique_ptr<ComponentFilter> inner_;
  Chain chain_;
  Outcome at_end_;
  Pool<Branch> trial_;
};

}  // namespace

std::unique_ptr<ComponentFilter> make_chain_filter(const Context& context, std::unique_ptr<ComponentFilter> inner) {
  return std::make_unique<ChainFilter>(context, std::move(inner));
}

}  // namespace sutgsf
