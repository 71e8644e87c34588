#include "sutgsf/model/decomposed.hpp"

#include <fmt/format.h>

#include "sutgsf/layout/peers.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class DecomposedModel final : public Dynamics {
 public:
  DecomposedModel(Index states, std::function<Subdomain(int)> open) : states_(states), open_(std::move(open)) {}

  bool decomposes() const override { return true; }
  Subdomain decompose(int communicator) override { return open_(communicator); }

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    if (!alone_.dynamics) alone_ = open_alone();
    const std::vector<Index>& order = alone_.states;
    ordered_.resize(states_, states.cols());
    for (Index k = 0; k < states_; ++k) copy_scaled(ordered_.row(k), 1, states.row(order[k]));
    parameters_.assign(surroundings.parameters);  // the copy gives them the same stride as the states
    alone_.dynamics->advance(ordered_, interval, {parameters_, surroundings.inputs, surroundings.time});
    for (Index k = 0; k < states_; ++k) copy_scaled(states.row(order[k]), 1, ordered_.row(k));
  }

 private:
  Subdomain open_alone() const {
    Subdomain whole = open_(communicator_of_this_process());
    require_indices(whole.states, states_);
    std::vector<int> times(states_);
    for (const Index state : whole.states) ++times[state];
    for (Index state = 0; state < states_; ++state) {
      if (times[state] != 1) throw not_once(state, times[state], 1);
    }
    return whole;
  }

  Index states_;
  std::function<Subdomain(int)> open_;
  Subdomain alone_;
  Matrix ordered_, parameters_;
};

}  // namespace

std::unique_ptr<Dynamics> make_decomposed_model(Index states, std::function<Subdomain(int)> open) {
  return std::make_unique<DecomposedModel>(states, std::move(open));
}

void require_indices(std::span<const Index> states, Index count) {
  for (const Index state : states) {
    if (state < 0 || state >= count)
      throw InputError(
          fmt::format("the model's decomposition has the index {}, but they go from 0 to {}", state, count - 1));
  }
}

InputError not_once(Index state, Index times, int ranks) {
  return InputError(
      fmt::format("the model's decomposition on {} rank{} has the index {} {} times, and must have each once", ranks,
                  ranks > 1 ? "s" : "", state, times));
}

}  // namespace sutgsf
