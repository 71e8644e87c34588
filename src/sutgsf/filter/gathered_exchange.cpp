#include "sutgsf/filter/exchange.hpp"
#include "sutgsf/layout/ownership.hpp"

namespace sutgsf {
namespace {

class GatheredExchange final : public Exchange {
 public:
  explicit GatheredExchange(const Context& context) : context_(context), team_(context.team) {}

  const Context& merging() const override { return context_; }
  bool merges() const override { return team_.is_leader(); }

  void connect(Sizes& /*sizes*/) override {
    team_.assign(context_.settings.components);  // forms the groups now, and not in the first cycle
  }

  void prepare(const std::shared_ptr<const Network>& network) override {
    team_.on_all([&] { filter().prepare(network); });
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
        reserve_outcomes(room, *outcomes, sizes.leader ? Range{0, sizes.components} : sizes.own, sizes, shape,
                         sizes.leader);
    }
    if (sizes.ranks == 1) return shape;
    // The team's packets grow to the longest message of each kind. A group passes two shares around its ring.
    const double outcome = Reservation::bytes_of<Outcomes>(
        [&](Reservation& each, Outcomes& one) { reserve_outcomes(each, one, {0, 1}, sizes, shape, false); });
    const double groups = static_cast<double>(sizes.components) / sizes.ranks;
    room.add(Packet::growth * (Reservation::bytes_of<Split>(split) + (sizes.components > 1 ? outcome : 0) +
                               (groups < 1 ? 2 * groups * outcome : 0)));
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

  void on_owners(const Step& step, Work work) override {
    outcomes_.resize(split_.size());
    const Range own = team_.assign(split_.size());
    for (Index c = own.first; c < own.end(); ++c)
      run_component(context_, filter(), task_of(step, c, split_, c), outcomes_[c], work);
    team_.gather(outcomes_);
  }

  void on_outcomes(bool& done, Estimate& estimate, FunctionRef<Outcomes&> work) override {
    team_.from_leader([&] { work(outcomes_); }, done, estimate);
  }

 private:
  /// Made late, where a lack of memory can be told to all ranks.
  ComponentFilter& filter() {
    if (!filter_) filter_ = make_component_filter(context_);
    return *filter_;
  }

  Context context_;
  Team& team_;
  std::unique_ptr<ComponentFilter> filter_;
  Split split_;
  Outcomes outcomes_;
};

}  // namespace

std::unique_ptr<Exchange> make_gathered_exchange(const Context& whole) {
  return std::make_unique<GatheredExchange>(whole);
}

}  // namespace sutgsf
