#pragma once

#include "sutgsf/filter/setup/system.hpp"
#include "sutgsf/grid/locator.hpp"
#include "sutgsf/observation/observation_list.hpp"

namespace sutgsf {

/// Turns a caller's observations into the filter's list, and its results back into their order.
class ListMaker {
 public:
  /// Places the observation of that number, which has no weights, in place of the system's coordinates.
  using Locate = std::function<Stencil(Index)>;

  /// `from` is where the filter stands. Throws InputError.
  ObservationList make(std::span<const Observation> observations, double from, double to, const System& system,
                       const Settings& settings, const Locate& locate = {});
  std::vector<ObservationResult> in_given_order(std::span<const ObservationResult> results) const;

 private:
  Stencil stencil_of(const Observation& observation, const System& system);

  std::optional<Locator> locator_;
  /// Of the list's entries among those that were given.
  std::vector<Index> places_;
  Index given_ = 0;
};

}  // namespace sutgsf
