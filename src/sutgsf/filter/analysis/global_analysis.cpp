#include "sutgsf/filter/analysis/analysis.hpp"
#include "sutgsf/filter/analysis/conditioning.hpp"

namespace sutgsf {
namespace {

class GlobalAnalysis final : public Analysis {
 public:
  explicit GlobalAnalysis(const Context& context)
      : settings_(context.settings),
        condition_states_(
            settings_.learns_inflation(),
            context.largest_rule().keeps_members() ? Conditioner::Form::symmetric : Conditioner::Form::cheapest,
            settings_.banded),
        condition_inputs_(false, Conditioner::Form::cheapest, settings_.banded) {}

  OutcomeShape reserve(Reservation& room, const Sizes& sizes, Index width) override {
    if (settings_.passes > 1 && !sizes.linear()) {
      const Index inputs = sizes.directions + (sizes.linear_operator ? 0 : sizes.noise_columns);
      Sizes on_inputs = sizes;
      on_inputs.selects_states = false;
      room(identity_, inputs, width);
      inputs_.reserve(room, inputs, condition_inputs_.reserve(room, on_inputs, inputs, width));
    }
    return {.columns = condition_states_.reserve(room, sizes, settings_.smoother_lag ? 0 : sizes.states, width)};
  }

  void update(const Departures& departures, Targets targets, Branch& branch) override {
    branch.statistics = condition_states_(departures, targets, branch.outlier_probability);
  }

  void smooth(const Departures& departures, Index directions, Index inputs, LinearizationPoints& next) override {
    identity_.resize(inputs, departures.equivalents.cols());
    set_identity(identity_);
    inputs_.mean.assign(inputs, 0);
    Departures on_inputs = departures;
    on_inputs.states = {};
    condition_inputs_(on_inputs, std::array{Target{inputs_.mean, identity_, &inputs_.root}}, outlier_probability_);
    next.start.set(ConstSpan(inputs_.mean).first(directions), inputs_.root.view().band(0, directions));
    inputs > directions ? next.joint.set(inputs_.mean, inputs_.root) : next.joint.reset(directions);
  }

 private:
  const Settings& settings_;
  Conditioner condition_states_, condition_inputs_;
  Matrix identity_;
  Component inputs_;
  Vector outlier_probability_;
};

}  // namespace

std::unique_ptr<Analysis> make_global_analysis(const Context& context) {
  return std::make_unique<GlobalAnalysis>(context);
}

}  // namespace sutgsf
