#include "sutgsf/filter/bands/banded_exchange.hpp"

#include "sutgsf/filter/bands/band_messages.hpp"
#include "sutgsf/filter/bands/excerpt.hpp"
#include "sutgsf/model/band_model.hpp"
#include "sutgsf/observation/band_operators.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {
namespace {

Index share_of(Index count, Index parts) { return (count + parts - 1) / parts; }

class BandedExchange final : public Exchange {
 public:
  BandedExchange(const Context& whole, Team& team)
      : whole_(whole), team_(team), merging_(whole.in_band(narrow_system_, narrow_)) {}

  const Context& merging() const override { return merging_; }
  bool merges() const override { return true; }

  void connect(Sizes& sizes) override {
    world_ = team_.split(0, &whole_.clock);
    estimates_on_all_ = sizes.workload.estimates_on_all;
    world_.together([&] { tiling_ = {whole_.system, whole_.settings, world_}; });
    groups_ = groups_for(sizes, tiling_.blocks().count());
    const Index group = groups_.of_rank(world_.rank());
    const bool works = groups_.ranks(group).contains(world_.rank());
    group_ = world_.split(static_cast<int>(works ? group : groups_.count() + world_.rank()));
    world_.together([&] {
      narrow_ = tiling_.cut_evenly(world_).rows;
      if (works) group_.together([&] { make_band(tiling_.blocks().cut_evenly(group_.size())); });
      balance(whole_.system.network);
      narrow_system_.states = narrow_.count();
      narrow_system_.model = model_of_band(whole_.system.model, narrow_);
      if (!whole_.settings.smoother_lag || !whole_.settings.report_observations) return;
      const std::shared_ptr<Network>& network = whole_.system.network;
      narrow_system_.network = network_of(network, own_places(*network, narrow_), narrow_);
      set_band_operator(*narrow_system_.network, whole_.system.model, narrow_, whole_.scratch);
    });
  }

  void prepare(const std::shared_ptr<const Network>& network) override {
    world_.together([&] {
      if (band_) group_.together([&] { filter_->prepare(band_->prepare(network)); });
      messages_.publish(band_ ? band_->context().rows.places() : Range{});
    });
  }

  OutcomeShape reserve(Reservation& room, Sizes& sizes, bool own_roots, Outcomes* spare) override;

  void share_row(ObservationSet& row, double time, ConstSpan values, ConstSpan error_scales) override {
    // The leader needs the values listed only to report on each.
    scatter_row(world_, row, time, values, error_scales,
                whole_.settings.report_observations || row.network->errors.independent || row.network->list != nullptr);
  }

  ObservationSet share_list(const ObservationList& list, Range entries, const MakeSet& to_set) override {
    ObservationSet set;
    world_.together([&] {
      set = scatter_list(world_, list, entries, to_set, band_.get());
      if (balance(set.network)) set = scatter_list(world_, list, entries, to_set, band_.get());
    });
    return set;
  }

  void on_merging(FunctionRef<> work) override { world_.together(work); }

  void broadcast(FunctionRef<Split&> split, Plan& /*plan*/) override {
    world_.together([&] {
      split(split_);
      if (!alone()) messages_.scatter(split_, own_split_);
    });
  }

  void on_owners(const Step& step, const Plan& plan, Work work) override {
    world_.together([&] {
      own_set_.network = band_ ? band_->prepared(step.observations.network) : nullptr;
      scatter_values(world_, step.observations, own_set_);
      const Range own = messages_.components_on(world_.rank(), split_.size());
      outcomes_.resize(split_.size());
      Outcomes& outcomes = alone() ? outcomes_ : own_outcomes_;
      outcomes.resize(own.count);
      for (Index k = 0; k < own.count; ++k) {
        run_component(band_->context(), *filter_,
                      task_of(step.observing(own_set_), plan, own.first + k, alone() ? split_ : own_split_, k),
                      outcomes[k], work);
      }
      if (!alone()) messages_.collect(outcomes, outcomes_);
      gather_by_observation(world_, outcomes, own_set_, step, outcomes_,
                            [&](int peer) { return messages_.components_on(peer, split_.size()); });
      for (Outcome& outcome : own_outcomes_) {
        for (Branch& branch : outcome.branches) whole_.scratch.borrow(branch.root);
      }
    });
  }

  void on_outcomes(bool& done, Estimate& estimate, FunctionRef<Outcomes&> work) override {
    world_.together([&] {
      work(outcomes_);
      if (!estimates_on_all_ || !done) return;
      for (Vector* values : {&estimate.mean, &estimate.std}) narrow_.gather(as_const_column(Vector(*values)), *values);
      world_.share(0, estimate);
    });
  }

 private:
  /// On one rank the component's band and the narrow band are the same, and nothing needs a second copy.
  bool alone() const { return world_.size() == 1; }

  Groups groups_for(const Sizes& sizes, Index blocks) const {
    const Dynamics* dynamics = whole_.system.model.dynamics.get();
    const bool decomposes = dynamics != nullptr && dynamics->decomposes();
    // A budget begins with one component, and may never come to more.
    const Settings& settings = whole_.settings;
    return {settings.model_runs && settings.open.components ? 1 : settings.components, sizes.ranks,
            decomposes ? 0 : points_of(whole_, sizes), blocks};
  }

  /// The old band goes first, so that the two are never in memory together.
  void make_band(std::vector<Index> cuts) {
    own_set_.network.reset();
    filter_.reset();
    band_.reset();
    band_ = std::make_unique<Band>(whole_, tiling_.cut(std::move(cuts), group_));
    filter_ = make_component_filter(band_->context());
  }

  /// Returns whether any group has cut its bands anew.
  bool balance(const std::shared_ptr<const Network>& network) {
    if (alone() || network->size == 0 || !whole_.settings.localization) return false;
    std::optional<std::vector<Index>> cuts;
    const auto cut_anew = [&] {
      cuts = band_->better_cuts(network);
      if (!cuts) return;
      make_band(*cuts);
      if (network != whole_.system.network) band_->prepare(whole_.system.network);
    };
    if (band_ && group_.size() > 1) group_.together(cut_anew);
    return world_.any(cuts.has_value());
  }

  void reserve_model(Reservation& room, const Sizes& sizes, Index rows, Index members) {
    const Index points = points_of(whole_, sizes);
    if (Dynamics* dynamics = whole_.system.model.dynamics.get();
        dynamics != nullptr && dynamics->decomposes() && members > 1) {
      room(whole_.scratch, rows, points);
      room.add(Matrix::bytes_for(rows, points));
    } else if (dynamics != nullptr) {
      if (members > 1) room(whole_.scratch, sizes.states, share_of(points, members));
      dynamics->reserve(room, sizes.states, share_of(points, members));
    }
  }

  Context whole_;
  Team& team_;
  /// All ranks, and those that share this rank's components.
  Peers world_, group_;
  Tiling tiling_;
  Groups groups_;
  bool estimates_on_all_ = true;

  /// The narrow band of all components that this rank merges.
  Rows narrow_;
  System narrow_system_;
  Context merging_;
  BandMessages messages_{narrow_, groups_};
  Split split_;
  Outcomes outcomes_;

  /// Both are null on a rank that only merges.
  std::unique_ptr<Band> band_;
  std::unique_ptr<ComponentFilter> filter_;
  ObservationSet own_set_;
  Split own_split_;
  Outcomes own_outcomes_;
};

OutcomeShape BandedExchange::reserve(Reservation& room, Sizes& sizes, bool own_roots, Outcomes* spare) {
  // Before `connect` the memory is only counted, for even shares.
  const Groups groups = groups_for(sizes, Blocks::count_for(sizes.states, sizes.states));
  const Index group = groups.of_rank(sizes.rank);
  const Index members = groups.ranks(group).count;
  Sizes band = sizes;
  band.states = band_ ? band_->context().rows.count() : share_of(sizes.states, members);
  band.observations = share_of(sizes.observations, members);
  if (band_ && sizes.workload.listed == 0) band.observations = band_->prepared(whole_.system.network)->size;
  band.bounds = band_ ? band_->context().system.model.bounds.size() : share_of(sizes.bounds, members);
  band.own = groups.components(group, sizes.components);
  band.selects_states = sizes.selects_states && members == 1;
  band.observes_in_order = sizes.observes_in_order && members == 1;
  const std::unique_ptr<ComponentFilter> counted = band_ ? nullptr : make_component_filter(whole_);
  const OutcomeShape shape = (band_ ? *filter_ : *counted).reserve(room, band);
  room.add(Band::bytes_for(band));

  reserve_model(room, sizes, band.states, members);
  if (sizes.ranks > 1) {
    own_split_.reserve(room, band.own.count, own_roots ? band.own.count : 1, band.states, sizes.directions);
    // A single branch's root borrows the scratch, unless the operator needs that too.
    OutcomeShape own = shape;
    if (band.own.count * shape.branches == 1 && sizes.linear_operator && !whole_.settings.smoother_lag)
      room(whole_.scratch, band.states, std::exchange(own.columns, 0));
    reserve_outcomes(whole_, room, own_outcomes_, {0, band.own.count}, band, own, false);
  }

  sizes.states = narrow_.banded() ? narrow_.count() : share_of(sizes.states, sizes.ranks);
  sizes.observations = sizes.rank == 0 ? sizes.observations : 0;
  sizes.leader = true;
  split_.reserve(room, sizes.components, own_roots ? sizes.components : 1, sizes.states, sizes.directions);
  for (Outcomes* outcomes : {&outcomes_, sizes.linear() ? nullptr : spare}) {
    if (outcomes != nullptr) reserve_outcomes(whole_, room, *outcomes, {0, sizes.components}, sizes, shape, true);
  }
  return shape;
}

}  // namespace

std::unique_ptr<Exchange> make_banded_exchange(const Context& whole, Team& team) {
  return std::make_unique<BandedExchange>(whole, team);
}

}  // namespace sutgsf
