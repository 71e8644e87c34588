#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/analysis/conditioning.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class GlobalAnalysis final : public Analysis {
 public:
  explicit GlobalAnalysis(const Context& context) : condition_states_(context.settings.adaptive_inflation) {}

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
    if (branch.start_mean.empty()) {
      condition_states_(fit.wide(), likelihood, branch);
      return;
    }
    // The smoother needs the start state updated on the same columns.
    const Index states = std::ssize(branch.mean);
    rows_.resize(2 * states, fit.wide().cols());
    copy(rows_, fit.wide());
    copy(rows_.view().band(states, states), branch.start_root);
    branch.mean.insert(branch.mean.end(), branch.start_mean.begin(), branch.start_mean.end());
    condition_states_(rows_, likelihood, branch);
    branch.start_mean.assign(branch.mean.begin() + states, branch.mean.end());
    branch.start_root.assign(branch.root.view().band(states, states));
    branch.mean.resize(states);
    rows_.assign(branch.root.view().band(0, states));
    branch.root.assign(rows_);
  }

 private:
  Conditioner condition_states_;
  Conditioner condition_inputs_{false};
  Matrix rows_;
  Branch result_;
};

}  // namespace

std::unique_ptr<Analysis> make_global_analysis(const Context& context) {
  return std::make_unique<GlobalAnalysis>(context);
}

}  // namespace sutgsf
