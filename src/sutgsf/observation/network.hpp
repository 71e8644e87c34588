#pragma once

#include <memory>
#include <ranges>

#include "sutgsf/math/distribution.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf {

/// What can be observed at one time: y = H(x) + v, and where. The rows of a table, or the records of a gridded file,
/// share one network. It must not change once a filter has seen it, since the filter keeps what it has worked out.
struct Network {
  Index size = 0;
  std::unique_ptr<ObservationOperator> observer = {};
  Distribution errors = {};
  std::vector<Angle> angles = {};
  /// In the states' space, one observation after another. Needed by a local analysis alone.
  Vector positions = {};

  bool is_linear() const { return observer->is_linear(); }
  /// Whether observation j is state j, for all of them.
  bool observes_in_order() const { return std::ranges::equal(observer->selection(), std::views::iota(Index{0}, size)); }
  /// The terms of the errors that an update branches over. Independent errors branch within the update.
  Index branches() const { return errors.independent ? 1 : std::ssize(errors.terms); }
};

}  // namespace sutgsf
