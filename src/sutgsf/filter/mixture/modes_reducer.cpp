#include "sutgsf/filter/mixture/reducer.hpp"
#include "sutgsf/filter/mixture/runnalls.hpp"

namespace sutgsf {
namespace {

class ModesReducer final : public Reducer {
 public:
  using Reducer::Reducer;

  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) override {
    Reducer::reserve(room, sizes, shape);
    if (!sizes.leader) return;
    room(basis_, sizes.states, sizes.directions);
    runnalls_.reserve(room, sizes.states, sizes.directions, sizes.components * shape.branches);
  }

 private:
  double reduce(const Plan& plan, Outcomes& /*outcomes*/, bool prior_terms, Pool<Component>& mixture) override {
    const Index most = std::max(context().settings.components, prior_terms ? mixture.size() : 0);
    merger().truncate(plan, basis_);
    const Index count = runnalls_.group(branches(), basis_, variance(), most, groups_);
    double lost = 0;
    mixture.clear();
    for (Index group = 0; group < count; ++group) {
      members_.clear();
      for (std::size_t b = 0; b < groups_.size(); ++b) {
        if (groups_[b] == group) members_.push_back(branches()[b]);
      }
      lost += merger().reduce(plan, members_, mixture.add());
    }
    return lost;
  }

  Runnalls runnalls_;
  Matrix basis_;
  std::vector<Index> groups_;
  std::vector<Branch*> members_;
};

}  // namespace

std::unique_ptr<Reducer> make_modes_reducer(const Context& context, std::unique_ptr<Merger> merger) {
  return std::make_unique<ModesReducer>(context, std::move(merger));
}

}  // namespace sutgsf
