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
    const Index noises = used.noise.size();
    inputs_.resize(rank + noises, evidence.seen.cols());
    set_identity(inputs_);
    Evidence on_inputs = evidence;
    on_inputs.states = {};
    smoothed_.mean.assign(rank + noises, 0);
    condition_inputs_(inputs_, on_inputs, smoothed_);

    // Each input's own marginal: points that moved both at once would each need a model run.
    const ConstSpan shift = smoothed_.mean;
    next.start.set(shift.first(rank), smoothed_.spread.view().band(0, rank));
    if (noises > 0) {
      next.noise.set(shift.subspan(rank), smoothed_.spread.view().band(rank, noises));
    } else {
      next.noise.reset(0);
    }
  }

  void analyse(const Linearization& fit, const Evidence& evidence, const Guesses& /*used*/, Term& term,
               Effort& /*effort*/) override {
    term.mean.assign(fit.mean().begin(), fit.mean().end());
    condition_states_(fit.wide(), evidence, term);
  }

 private:
  Conditioner condition_states_;
  Conditioner condition_inputs_{false};
  Matrix inputs_;
  Term smoothed_;
};

}  // namespace

std::unique_ptr<Analysis> make_global_analysis(const Context& context) {
  return std::make_unique<GlobalAnalysis>(context);
}

}  // namespace sutgsf
