#include "sutgsf/filter/smoother/backward_smoother.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

const Estimate& Smoother::finished(const Estimate& smoothed, ConstView root) {
  const Model& model = context_.system.model;
  shown_ = smoothed;
  wrap(model.angles, shown_.mean);
  model.clamp(as_column(shown_.mean));
  const Network& network = *context_.system.network;
  if (!context_.settings.report_observations || network.size == 0) return shown_;
  predict_(network, shown_.time, shown_.mean, root, prediction_);
  // What truncation has lost lies in no direction, so it reaches only an observation that is one state.
  const std::span<const Index> states = network.observer->selection();
  for (std::size_t j = 0; j < states.size(); ++j) prediction_.variance[j] = square(shown_.std[states[j]]);
  prediction_.show(network, shown_);
  return shown_;
}

std::unique_ptr<Smoother> make_smoother(const Context& context) {
  return context.settings.localization ? make_forward_smoother(context) : std::make_unique<BackwardSmoother>(context);
}

}  // namespace sutgsf
