#include "sutgsf/filter/smoother/backward_smoother.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {

const Estimate& Smoother::finished(const Estimate& smoothed, ConstView root) {
  const Model& model = context_.system.model;
  shown_.time = smoothed.time;
  shown_.mean = smoothed.mean;
  shown_.std = smoothed.std;
  wrap(model.angles, shown_.mean);
  model.clamp(as_column(shown_.mean));
  const Network& network = *context_.whole.network;
  if (!context_.settings.report_observations || network.size == 0) return shown_;
  predict_(*context_.system.network, shown_.time, shown_.mean, root, prediction_);
  for (Vector* values : {&prediction_.mean, &prediction_.variance}) {
    if (!rows().banded()) break;
    Packet& all =
        rows().peers().gather(false, [&](Packet& packet) { write_counted(packet, *context_.system.network, *values); });
    values->resize(network.size);
    while (!all.at_end()) read_counted(all, *values);
  }
  // What truncation has lost lies in no direction, so it reaches only an observation that is one state.
  const Lazy<Index>& states = network.observer->selection();
  rows().pick(states.held(), as_column(shown_.std), deviations_, false);
  if (!rows().peers().is_leader()) return shown_;
  for (Index j = 0; j < states.size(); ++j) prediction_.variance[j] = square(deviations_(j, 0));
  prediction_.show(network, shown_);
  return shown_;
}

std::unique_ptr<Smoother> make_smoother(const Context& context) {
  return context.settings.localization ? make_forward_smoother(context) : std::make_unique<BackwardSmoother>(context);
}

}  // namespace sutgsf
