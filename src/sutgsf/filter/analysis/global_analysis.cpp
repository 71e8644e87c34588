#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/analysis/conditioning.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class GlobalAnalysis final : public Analysis {
 public:
  explicit GlobalAnalysis(const Context& context)
      : settings_(context.settings),
        condition_states_(context.settings.learns_inflation(),
                          context.rule.keeps_members() ? Conditioner::Form::symmetric : Conditioner::Form::cheapest,
                          settings_.banded),
        condition_inputs_(false, Conditioner::Form::cheapest, settings_.banded) {}

  OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) override {
    if (settings_.passes > 1 && !sizes.linear()) {
      const Index inputs = sizes.directions + (sizes.linear_operator ? 0 : sizes.noise_columns);
      Sizes on_inputs = sizes;
      on_inputs.selects_states = false;
      room(rows_, inputs, width);
      result_.reserve(room, inputs, condition_inputs_.reserve(room, on_inputs, inputs, width));
    }
    const Index rows = settings_.smoother_lag ? 2 * sizes.states : sizes.states;
    if (settings_.smoother_lag) {
      room(rows_, rows, width);
      both_.reserve(room, rows, width);
    }
    return {.columns = condition_states_.reserve(room, sizes, rows, width)};
  }

  void smooth(const Likelihood& likelihood, const LinearizationPoints& used, LinearizationPoints& next) override {
    const Index directions = used.start.size();
    const Index inputs = used.joint.size();
    rows_.resize(inputs, likelihood.seen.cols());
    set_identity(rows_);
    Likelihood on_inputs = likelihood;
    on_inputs.states = {};
    result_.mean.assign(inputs, 0);
    condition_inputs_(rows_, on_inputs, result_);
    next.start.set(ConstSpan(result_.mean).first(directions), result_.root.view().band(0, directions));
    if (inputs > directions) {
      next.joint.set(result_.mean, result_.root);
    } else {
      next.joint.reset(directions);
    }
  }

  void analyse(const Linearization& fit, const Likelihood& likelihood, const LinearizationPoints& /*used*/,
               Branch& branch, Effort& /*effort*/) override {
    branch.mean.assign(fit.mean().begin(), fit.mean().end());
    if (branch.start.mean.empty() && branch.fitted.empty()) {
      condition_states_(fit.wide(), likelihood, branch);
      return;
    }
    // The smoother's start state and a window's observations are updated on the same columns.
    const Index states = std::ssize(branch.mean);
    const Index starts = std::ssize(branch.start.mean);
    const Index passing = std::ssize(branch.fitted);
    rows_.resize(states + starts + passing, fit.wide().cols());
    copy(rows_, fit.wide());
    if (starts > 0) copy(rows_.view().band(states, starts), branch.start.root);
    if (passing > 0) copy(rows_.view().band(states + starts, passing), fit.passing().root);
    both_.mean = branch.mean;
    for (const Vector* more : {&branch.start.mean, &branch.fitted})
      both_.mean.insert(both_.mean.end(), more->begin(), more->end());
    condition_states_(rows_, likelihood, both_);
    branch.statistics = both_.statistics;
    branch.outlier_probability = both_.outlier_probability;
    auto next = both_.mean.begin();
    for (Vector* part : {&branch.mean, &branch.start.mean, &branch.fitted})
      next = std::ranges::copy_n(next, std::ssize(*part), part->begin()).in;
    branch.root.assign(both_.root.view().band(0, states));
    branch.start.root.assign(both_.root.view().band(states, starts));
  }

 private:
  const Settings& settings_;
  Conditioner condition_states_, condition_inputs_;
  Matrix rows_;
  Branch result_, both_;
};

}  // namespace

std::unique_ptr<Analysis> make_global_analysis(const Context& context) {
  return std::make_unique<GlobalAnalysis>(context);
}

}  // namespace sutgsf
