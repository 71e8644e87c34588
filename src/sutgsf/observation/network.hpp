#pragma once

#include <memory>
#include <optional>

#include "sutgsf/math/distribution.hpp"
#include "sutgsf/model/model.hpp"

namespace sutgsf {

class SparseOperator;
struct Network;

/// How the network of one band lies within the whole one.
struct NetworkPart {
  std::shared_ptr<const Network> whole;
  /// Each observation's place there.
  std::vector<Index> places = {};
  /// Every observation counts in the sums of one block. Which of the band's that is, or -1 for one of another band.
  std::vector<int> blocks = {};
  /// Whether every band has them all.
  bool everywhere = false;
  /// Under independent errors in a local analysis: a number for the domain that each is nearest to, or -1.
  std::vector<Index> buddies = {};
};

/// How the observations that one rank needs lie within the leader's list.
struct Excerpt {
  std::vector<Index> places = {};
  /// Of a window: the distinct times of all.
  Vector times = {};
};

/// What can be observed at one time: y = H(x) + v, and where. The rows of a table, or the records of a gridded file,
/// share one network. It must not change once a filter has seen it, since the filter keeps what it has worked out.
struct Network {
  Index size = 0;
  std::unique_ptr<ObservationOperator> observer = {};
  Distribution errors = {};
  std::vector<Angle> angles = {};
  /// In the states' space, one observation after another. Needed by a local analysis alone.
  Lazy<double> positions = {};
  /// Each may be empty. NaN is no level; a half-width of 0 is the filter's own, and NaN reaches no state.
  Lazy<double> levels = {};
  Vector half_widths = {};
  /// The observer, where this is a list.
  const SparseOperator* list = nullptr;
  /// Where a list's entries lie within a window, and not all at its end: their rising times.
  Vector times = {};
  /// Empty unless it is one.
  Excerpt excerpt = {};
  /// Null but in a band.
  std::unique_ptr<NetworkPart> part = {};

  /// For a system whose observations all come in lists.
  static std::shared_ptr<Network> none();

  Index place_in_whole(Index j) const {
    return part ? part->whole->place_in_whole(part->places[j]) : excerpt.places.empty() ? j : excerpt.places[j];
  }
  /// Of a window, with those that only other ranks have.
  const Vector& all_times() const {
    return part ? part->whole->all_times() : excerpt.times.empty() ? times : excerpt.times;
  }
  Index block_of(Index j) const { return part ? part->blocks[j] : 0; }
  bool is_linear() const { return observer->is_linear(); }
  /// Whether observation j is state j, for all of them.
  bool observes_in_order() const { return std::ranges::equal(observer->selection(), Lazy<Index>::counting(size)); }
  /// The terms of the errors that an update branches over. Independent errors branch within the update.
  Index branches() const { return errors.independent ? 1 : std::ssize(errors.terms); }
};

}  // namespace sutgsf
