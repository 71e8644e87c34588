#include "sutgsf/observation/observation_list.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A reading of one state that is an angle is one too.
void add_angle(Network& network, std::span<const Weighted> stencil, std::span<const Angle> angles) {
  for (const Weighted& part : stencil) {
    const auto angle = std::ranges::find(angles, part.index, &Angle::index);
    if (angle == angles.end()) continue;
    if (stencil.size() > 1 || !network.times.empty())
      throw InputError("an angle cannot be interpolated: observe it at its own place, and without a window");
    network.angles.push_back({network.size, angle->period});
  }
}

}  // namespace

void ObservationList::shape_errors(const Distribution& like, Index place) {
  const double mean = like.terms[like.heaviest()].mean[place];
  const double variance = like.usual_variance(place);
  errors.clear();
  for (const Distribution::Term& term : like.terms) {
    require(term.variance[place] > 0, "observation_noise", term.variance[place],
            "a variance above 0 for a list or a window");
    errors.push_back({term.weight, (term.mean[place] - mean) / std::sqrt(variance), term.variance[place] / variance});
  }
  independent = like.independent;
  tails = like.tails;
}

ObservationList ObservationList::part(Range which) const {
  ObservationList list{.errors = errors, .independent = independent, .tails = tails};
  for (Index j = which.first; j < which.end(); ++j) list.append(entries[j], weights.stencil(j));
  return list;
}

ObservationSet ObservationList::to_set(Range part, double time, int dimensions, std::span<const Angle> angles,
                                       double rounding) const {
  const auto network = std::make_shared<Network>();
  auto observer = std::make_unique<SparseOperator>();
  ObservationSet set{network, time};
  const auto own = std::span(entries).subspan(part.first, part.count);
  if (std::ranges::any_of(own, [&](const Entry& entry) { return entry.time < time - rounding; })) {
    for (const Entry& entry : own) network->times.push_back(entry.time < time - rounding ? entry.time : time);
  }
  network->errors.independent = independent;
  network->errors.tails = tails;
  network->errors.terms.resize(errors.size());
  for (const Entry& entry : own) {
    const bool present = !std::isnan(entry.value);
    if (present) set.present.push_back(network->size);
    if (present) set.values.push_back(entry.value);
    observer->append(weights.stencil(part.first + network->size));
    add_angle(*network, observer->stencil(network->size), angles);
    std::copy_n(entry.position.begin(), dimensions, std::back_inserter(network->positions.held()));
    network->levels.held().push_back(entry.level);
    network->half_widths.push_back(present ? entry.half_width : not_a_number);
    const double variance = present ? entry.variance : 1;
    for (std::size_t t = 0; t < errors.size(); ++t) {
      network->errors.terms[t].mean.held().push_back(errors[t].mean * std::sqrt(variance));
      network->errors.terms[t].variance.held().push_back(errors[t].variance * variance);
    }
    ++network->size;
  }
  for (std::size_t t = 0; t < errors.size(); ++t) network->errors.terms[t].weight = errors[t].weight;
  network->recur = false;
  network->excerpt = excerpt;
  network->list = observer.get();
  network->observer = std::move(observer);
  return set;
}

}  // namespace sutgsf
