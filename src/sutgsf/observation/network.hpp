#pragma once

#include <memory>
#include <optional>

#include "sutgsf/math/distribution.hpp"
#include "sutgsf/model/model.hpp"
#include "sutgsf/observation/sites.hpp"

namespace sutgsf {

class SparseOperator;

/// How the observations that one rank needs lie within the leader's list.
struct Excerpt {
  /// Each observation's place in the leader's list.
  std::vector<Index> places = {};
  /// The distinct times of all observations of a window, those on other ranks included.
  Vector times = {};
};

/// What can be observed at one time: y = H(x) + v, and where. The rows of a table, or the records of a gridded file,
/// share one network. It must not change once a filter has seen it, since the filter keeps what it has worked out.
struct Network : Sites {
  std::unique_ptr<ObservationOperator> observer = {};
  Distribution errors = {};
  std::vector<Angle> angles = {};
  /// The same operator as `observer` where this network is a list, and null otherwise.
  const SparseOperator* list = nullptr;
  /// The rising times of a list's entries, where any lies before the end of the cycle. Otherwise empty.
  Vector times = {};
  /// Empty unless this network has only a part of the leader's list.
  Excerpt excerpt = {};

  /// A network without observations, for a system whose observations all come in lists.
  static std::shared_ptr<Network> none();

  Index place_in_whole(Index j) const {
    return part ? part->whole->place_in_whole(part->places[j]) : excerpt.places.empty() ? j : excerpt.places[j];
  }
  /// The times within a window, with those of the observations that only other ranks have.
  const Vector& all_times() const {
    return part ? part->whole->all_times() : excerpt.times.empty() ? times : excerpt.times;
  }
  bool is_linear() const { return observer->is_linear(); }
  /// Whether observation j is state j, for all of them.
  bool observes_in_order() const { return std::ranges::equal(observer->selection(), Lazy<Index>::counting(size)); }
  /// The terms of the errors that an update branches over. Independent errors branch within the update.
  Index branches() const { return errors.independent ? 1 : std::ssize(errors.terms); }
};

}  // namespace sutgsf
