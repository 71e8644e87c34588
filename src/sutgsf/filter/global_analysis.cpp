#include "sutgsf/filter/analysis.hpp"
#include "sutgsf/filter/conditioning.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class GlobalAnalysis final : public Analysis {
 public:
  explicit GlobalAnalysis(const Context& context) : condition_states_(context.settings.adaptive_inflation) {}

  void smooth(const Evidence& evidence, const Guesses& used, Guesses& next) override {
    const Index rank = used.start.size();
    const Index inputs = used.joint.size();
    rows_.resize(inputs, evidence.seen.cols());
    set_identity(rows_);
    Evidence on_inputs = evidence;
    on_inputs.states = {};
    result_.mean.assign(inputs, 0);
    condition_inputs_(rows_, on_inputs, result_);
    next.start.set(ConstSpan(result_.mean).first(rank), result_.spread.view().band(0, rank));
    if (inputs > rank) {
      next.joint.set(result_.mean, result_.spread);
    } else {
      next.joint.reset(rank);
    }
  }

  void analyse(const Linearization& fit, const Evidence& evidence, const Guesses& /*used*/, Term& term,
               Effort& /*effort*/) override {
    term.mean.assign(fit.mean().begin(), fit.mean().end());
    if (term.start_mean.empty()) {
      condition_states_(fit.wide(), evidence, term);
      return;
    }
    // The smoother needs the start state updated on the same columns.
    const Index states = std::ssize(term.mean);
    rows_.resize(2 * states, fit.wide().cols());
    copy(rows_, fit.wide());
    copy(rows_.view().band(states, states), term.start_spread);
    term.mean.insert(term.mean.end(), term.start_mean.begin(), term.start_mean.end());
    condition_states_(rows_, evidence, term);
    term.start_mean.assign(term.mean.begin() + states, term.mean.end());
    term.start_spread.assign(term.spread.view().band(states, states));
    term.mean.resize(states);
    rows_.assign(term.spread.view().band(0, states));
    term.spread.assign(rows_);
  }

 private:
  Conditioner condition_states_;
  Conditioner condition_inputs_{false};
  Matrix rows_;
  Term result_;
};

}  // namespace

std::unique_ptr<Analysis> make_global_analysis(const Context& context) {
  return std::make_unique<GlobalAnalysis>(context);
}

}  // namespace sutgsf
