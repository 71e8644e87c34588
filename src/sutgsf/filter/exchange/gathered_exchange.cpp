#include <map>

#include "sutgsf/filter/exchange/exchange.hpp"
#include "sutgsf/layout/ownership.hpp"

namespace sutgsf {
namespace {

class GatheredExchange final : public Exchange {
 public:
  GatheredExchange(const Context& context, Team& team) : context_(context), team_(team) {}

  const Context& merging() const override { return context_; }
  bool merges() const override { return team_.is_leader(); }

  void connect(Sizes& /*sizes*/) override {
    join_group(context_.settings.components);  // now, so that the first cycle does not pay for it
  }

  void prepare(const std::shared_ptr<const Network>& network) override {
    team_.agree([&] { filter().prepare(network); });
  }

  OutcomeShape reserve(Reservation& room, Sizes& sizes, bool own_roots, Outcomes* spare) override {
    if (sizes.ranks > 1) sizes.own = components_of(sizes.rank, sizes.components, sizes.ranks);
    sizes.leader = sizes.rank == 0;
    const OutcomeShape shape = filter().reserve(room, sizes);
    if (Dynamics* dynamics = context_.system.model.dynamics.get())
      dynamics->reserve(room, sizes.states, points_of(context_, sizes));
    const auto split = [&](Reservation& each, Split& parts) {
      parts.reserve(each, sizes.components, own_roots ? sizes.components : 1, sizes.states, sizes.directions);
    };
    split(room, split_);
    for (Outcomes* outcomes : {&outcomes_, sizes.leader && !sizes.linear() ? spare : nullptr}) {
      if (outcomes != nullptr)
        reserve_outcomes(context_, room, *outcomes, sizes.leader ? Range{0, sizes.components} : sizes.own, sizes, shape,
                         sizes.leader);
    }
    if (sizes.ranks == 1) return shape;
    // Packets grow to the longest message of each kind: the split, the outcomes on their way to the leader, and in a
    // group this rank's share of the work beside all shares.
    const double outcome = Reservation::bytes_of<Outcomes>(
        [&](Reservation& each, Outcomes& one) { reserve_outcomes(context_, each, one, {0, 1}, sizes, shape, false); });
    const auto sent = static_cast<double>(sizes.components == 1 ? 0
                                          : sizes.leader        ? sizes.components - sizes.own.count
                                                                : sizes.own.count);
    const double share = static_cast<double>(sizes.components) / sizes.ranks;
    room.add(Packet::growth * (Reservation::bytes_of<Split>(split) + (sent + (share < 1 ? 1 + share : 0)) * outcome));
    return shape;
  }

  void share_row(ObservationSet& row, double time, ConstSpan values, ConstSpan error_scales) override {
    team_.from_leader([&] { row.read_row(time, values, error_scales); }, row);
  }
  ObservationSet share_list(const ObservationList& list, Range entries, const MakeSet& to_set) override {
    if (team_.size() == 1) return to_set(list, entries);
    ObservationList part;
    team_.from_leader([&] { part = list.part(entries); }, part);
    return to_set(part, {0, entries.count});
  }
  void on_merging(FunctionRef<> work) override { team_.from_leader(work); }

  void broadcast(FunctionRef<Split&> split, Plan& plan) override {
    team_.from_leader([&] { split(split_); }, split_, plan);
  }

  void on_owners(const Step& step, const Plan& plan, Work work) override {
    outcomes_.resize(split_.size());
    const Range own = join_group(split_.size());
    for (Index c = own.first; c < own.end(); ++c)
      run_component(context_, filter(), task_of(step, plan, c, split_, c), outcomes_[c], work);
    gather_outcomes(own);
  }

  void on_outcomes(bool& done, Estimate& estimate, FunctionRef<Outcomes&> work) override {
    team_.from_leader([&] { work(outcomes_); }, done, estimate);
  }

 private:
  /// Returns the components that this rank runs. With more ranks than components, it runs one in a group of ranks.
  Range join_group(Index components) {
    const Range own = components_of(team_.rank(), components, team_.size());
    if (components == grouped_for_ || team_.size() == 1) return own;
    if (!groups_.contains(components))
      groups_[components] =
          team_.size() > components ? team_.split(static_cast<int>(own.first), &context_.clock) : Peers();
    std::swap(context_.group, groups_[std::exchange(grouped_for_, components)]);
    std::swap(context_.group, groups_[components]);
    return own;
  }

  /// The first rank of each group sends its outcomes to the leader, whose own components come first.
  void gather_outcomes(Range own) {
    if (team_.size() == 1 || outcomes_.size() == 1) return;
    Packet& all = team_.gather(false, [&](Packet& packet) {
      if (team_.is_leader() || !context_.group.is_leader()) return;
      for (Index c = own.first; c < own.end(); ++c) packet(outcomes_[c]);
    });
    for (Index c = own.end(); team_.is_leader() && c < outcomes_.size(); ++c) all(outcomes_[c]);
  }

  /// It is made at its first use, when a lack of memory can be told to all ranks.
  ComponentFilter& filter() {
    if (!filter_) filter_ = make_component_filter(context_);
    return *filter_;
  }

  Context context_;
  Team& team_;
  std::unique_ptr<ComponentFilter> filter_;
  Split split_;
  Outcomes outcomes_;
  /// This rank's group for each number of components, which may change from cycle to cycle. The one in use is in the
  /// context.
  std::map<Index, Peers> groups_;
  Index grouped_for_ = 0;
};

}  // namespace

std::unique_ptr<Exchange> make_gathered_exchange(const Context& whole, Team& team) {
  return std::make_unique<GatheredExchange>(whole, team);
}

}  // namespace sutgsf
