#include "sutgsf/study/run/twin.hpp"

#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"
#include "sutgsf/observation/band_operators.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {
namespace {

/// Collective. Each rank asks for the values at its places where their states lie, and gives those that it has.
Vector fetch_observed(Peers& peers, const Truth& truth, ConstSpan own, std::span<const Index> places) {
  const NetworkPart& part = *truth.network().part;
  const auto holder_of = [&](Index place) { return truth.rows()->holder_of(main_state(*part.whole, place)); };
  std::vector<Vector> by_rank(peers.size());
  for (const Index place : places) by_rank[holder_of(place)].push_back(static_cast<double>(place));
  by_rank = peers.deliver(by_rank);
  for (Vector& asked : by_rank) {
    for (double& number : asked)
      number = own[std::ranges::lower_bound(part.places, static_cast<Index>(number)) - part.places.begin()];
  }
  by_rank = peers.deliver(by_rank);
  Vector values(places.size());
  std::vector<Index> taken(peers.size());
  for (std::size_t j = 0; j < places.size(); ++j) {
    const int holder = holder_of(places[j]);
    values[j] = by_rank[holder][taken[holder]++];
  }
  return values;
}

}  // namespace

Twin::Twin(Case& twin_case, const TwinPlan& plan, Team& team, bool resuming)
    : case_(twin_case),
      system_(twin_case.system),
      team_(team),
      plan_(plan),
      seed_(twin_case.settings.seed),
      truth_(twin_case, team),
      transfer_(team, *truth_.rows(), [this](Packet& packet, Index /*unused*/) {
        packet(cycle_);
        truth_.rows()->transfer(packet, truth_.values());
      }) {
  if (resuming) return;
  truth_.with_holders([&] {
    draw_truth();
    if (plan.spin_up > 0) spin_up();
    if (plan.members > 0) replace_prior_by_ensemble();
  });
}

void Twin::draw_truth() {
  Vector& truth = truth_.values();
  Random random(seed_, Stream::truth);
  system_.prior.add_draw(truth, truth_.rows()->entries(), 1, random);
  const Section table = case_.document.root().table("model");
  for (Index i = system_.model.own_states; i < system_.states && table.has("parameters"); ++i) {
    if (const Index row = truth_.rows()->row_of(i); row >= 0)
      truth[row] = table.table("parameters").find<double>(case_.state_names[i]).value_or(truth[row]);
  }
  truth_.model().clamp(as_column(truth));
}

void Twin::transfer(Packet& packet) {
  transfer_(packet);
  if (cycle_ > plan_.cycles) {
    throw case_.document.locate(
        KeyError("twin.cycles", fmt::format("is {}, but the checkpoint is of cycle {}", plan_.cycles, cycle_)));
  }
  Lists* lists = case_.lists.get();
  for (Index k = 0; lists != nullptr && k < lists->starts[cycle_]; ++k)
    packet(lists->all.entries[lists->order[k]].value);
}

Lazy<double> Twin::by_state(Vector own) const {
  if (!truth_.rows()->banded()) return own;
  return {system_.states,
          [own = std::move(own), rows = truth_.rows()](Index state) { return own.at(rows->row_of(state)); }};
}

void Twin::spin_up() {
  const Vector start = truth_.values();
  // Interval by interval, as in the run: without dt a model takes one step, and gets noise once, in each.
  const Index pieces = system_.model.timing.dt && system_.process_noise.vanishes()
                           ? 1
                           : static_cast<Index>(std::ceil(plan_.spin_up / plan_.interval - 1e-9));
  const auto boundary = [&](Index left) {
    return case_.twin_time(0) - static_cast<double>(plan_.members) * plan_.climate -
           (left == pieces ? plan_.spin_up : static_cast<double>(left) * plan_.interval);
  };
  for (Index left = pieces; left > 0; --left) truth_.advance(boundary(left), boundary(left - 1), -left);
  for (Distribution::Term& term : system_.prior.terms) {
    Vector mean = truth_.rows()->own_part(term.mean);
    for (Index i = 0; i < truth_.model().own_states; ++i) mean[i] += truth_.values()[i] - start[i];
    truth_.model().clamp(as_column(mean));
    term.mean = by_state(std::move(mean));
  }
}

void Twin::replace_prior_by_ensemble() {
  const Rows& rows = *truth_.rows();
  Random random(plan_.members_seed.value_or(seed_), Stream::ensemble);
  Distribution::Term ensemble{
      .root = Matrix(rows.count(), plan_.members), .members = plan_.members, .in_band = rows.banded()};
  for (Index left = plan_.members; left > 0; --left) {
    Vector member = plan_.climate > 0 ? truth_.values() : Vector(rows.count());
    if (plan_.climate == 0) system_.prior.add_draw(member, rows.entries(), 1, random);
    copy(ensemble.root.columns(plan_.members - left, 1), as_column(member));
    const double from = case_.twin_time(0) - static_cast<double>(left) * plan_.climate;
    if (plan_.climate > 0) truth_.advance(from, from + plan_.climate, -Timing::max_steps - left);
  }
  ensemble.centre_members({}, "prior.ensemble");
  for (Lazy<double>* values : {&ensemble.mean, &ensemble.variance}) *values = by_state(std::move(values->held()));
  system_.prior.terms.clear();
  system_.prior.terms.push_back(std::move(ensemble));
}

void Twin::observe_tracks(Row& row) {
  Lists& lists = *case_.lists;
  const ObservationList places = team_.is_leader() ? lists.list_of(cycle_ - 1) : ObservationList();
  Vector values = apply_in_bands(places.weights, *truth_.rows(), truth_.values());
  if (!team_.is_leader()) return;
  Random random(seed_, Stream::errors, {cycle_});
  places.to_set({0, places.size()}, row.time, 0).network->errors.add_draw(values, 1, random);
  for (Index j = 0; j < std::ssize(values); ++j) lists.all.entries[lists.entries_of(cycle_ - 1)[j]].value = values[j];
  row.list = lists.list_of(cycle_ - 1);
}

void Twin::fill(Peers& peers, Range piece, Span values) const {
  const std::vector<Index>& places = truth_.network().part->places;
  std::ranges::fill(values, -infinity);
  for (Index j = std::ranges::lower_bound(places, piece.first) - places.begin();
       j < std::ssize(places) && places[j] < piece.end(); ++j)
    values[places[j] - piece.first] = values_[j];
  peers.largest(values);
}

void Twin::observe_network(Row& row) {
  const Network& network = *system_.network;
  Peers& peers = truth_.rows()->peers();
  const bool observes = (cycle_ - 1) % plan_.observe_every == 0;
  if (observes) {
    values_ = truth_.observe(row.time);
    if (peers.any(!all_finite(values_)))
      throw RunError(
          fmt::format("cycle {} (time {:.12g}), the twin's truth: the observation operator returned NaN or infinity",
                      cycle_, row.time));
    Random random(seed_, Stream::errors, {cycle_});
    network.errors.add_draw(values_, truth_.observed(), 1, random);
    wrap(truth_.network().angles, values_);
    if (case_.logarithmic)
      std::ranges::transform(values_, values_.begin(), [](double value) { return std::exp(value); });
  }
  if (peers.size() == 1 || !case_.reads_rows_in_parts()) {
    row.values.assign(network.size, not_a_number);
    if (observes && peers.size() == 1) std::swap(row.values, values_);
    if (observes && peers.size() > 1) fill(peers, {0, network.size}, row.values);
    return;
  }
  row.in_parts = {.network = system_.network, .time = row.time, .elsewhere = observes ? network.size : 0};
  row.in_parts->scatter = [this](Peers& bands, std::span<const Index> places, Vector& values, Vector& /*errors*/) {
    if (main_state(*system_.network, 0) >= 0) {
      values = fetch_observed(bands, truth_, values_, places);
      return;
    }
    pick_from_pieces(system_.network->size, [&](Range piece, Span part) { fill(bands, piece, part); }, places, values);
  };
}

bool Twin::next(Row& row) {
  team_.from_leader([] {}, cycle_);  // the leader alone may have resumed
  if (cycle_ == plan_.cycles) return false;
  ++cycle_;
  row.time = case_.twin_time(cycle_);
  if (case_.lists) row.list.emplace();
  truth_.with_holders([&] {
    truth_.advance(case_.twin_time(cycle_ - 1), row.time, cycle_);
    case_.lists ? observe_tracks(row) : observe_network(row);
  });
  row.truth = truth_.pieces();
  return true;
}

}  // namespace sutgsf
