#include "sutgsf/filter/forecast/model_run.hpp"

#include <fmt/format.h>

#include "sutgsf/filter/forecast/window.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {

void require_finite_row(ConstSpan row, std::string_view source, std::string_view row_name, Index number) {
  if (all_finite(row)) return;
  const bool nan = std::ranges::any_of(row, [](double value) { return std::isnan(value); });
  throw ComponentFailure(fmt::format("{} returned {} for {} {}", source, nan ? "NaN" : "infinity", row_name, number));
}

void run_model(const Context& context, const Interval& interval, View points, Effort& effort, View excess,
               const Network* window) {
  const auto part_of = [](View all, Range part) { return all.rows() > 0 ? all.columns(part.first, part.count) : all; };
  fill(excess, 0);
  if (interval.steps == 0 && window == nullptr) return;
  const auto advance = [&](Range own) {
    const auto scope = context.clock.enter(Phase::forecast);
    Model& model = context.system.model;
    advance_reading(model.timing, interval, window, part_of(points, own),
                    [&](View states, const Interval& piece) { model.advance(states, piece, part_of(excess, own)); });
  };
  context.group.share_work(points.cols(), advance, [&](Packet& packet, Range part) {
    packet.block(part_of(points, part));
    packet.block(part_of(excess, part));
  });
  for (const Angle& angle : context.system.model.angles) unwrap(points.row(angle.index), angle.period);
  effort.model_runs += static_cast<double>(points.cols());
}

void require_finite(Rows& rows, ConstView states) {
  rows.peers().agree([&] {
    for (Index i = 0; i < rows.count(); ++i)
      require_finite_row(states.row(i), "the model", "state", rows.state_of(i) + 1);
  });
}

void PresentOperator::operator()(ConstView points, const ObservationSet& observations, Matrix& values) {
  const Network& network = *observations.network;
  values.resize(observations.size(), points.cols());
  if (const Lazy<Index>& states = network.observer->selection(); !states.empty()) {
    for (Index j = 0; j < values.rows(); ++j)
      copy_scaled(values.row(j), 1, points.row(states[observations.present[j]]));
    return;
  }
  const bool complete = observations.complete();
  Matrix& all = complete ? values : all_;
  all.resize(network.size, points.cols());
  model_.observe(*network.observer, points, observations.time, all);
  if (!network.is_linear()) {
    for (const Angle& angle : network.angles) unwrap(all.row(angle.index), angle.period);
  }
  for (Index j = 0; !complete && j < values.rows(); ++j)
    copy_scaled(values.row(j), 1, all.row(observations.present[j]));
  if (network.is_linear()) return;
  rows_.peers().agree([&] {
    for (Index j = 0; j < values.rows(); ++j) {
      require_finite_row(values.row(j), "the observation operator", "observation",
                         network.place_in_whole(observations.present[j]) + 1);
    }
  });
}

void PresentOperator::reserve(Reservation& room, const Sizes& sizes, Index points) {
  if (sizes.workload.missing_values && !sizes.selects_states) room(all_, sizes.observations, points);
}

}  // namespace sutgsf
