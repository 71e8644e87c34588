#pragma once

#include "sutgsf/base/threads.hpp"
#include "sutgsf/grid/space.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// The states in groups that share one local analysis: all at one position, whatever their field, and with a vertical
/// taper all on one level there. The domains of one position follow each other, so that they share one search.
class Domains {
 public:
  Domains(const Space& coordinates, const Options& options);
  /// With each state's centre, as `centres_of` finds them.
  Domains(const Space& coordinates, const Options& options, std::span<const Index> centres);
  /// Domains of consecutive states. `starts` has the first state of each, and then the number of states.
  Domains(std::vector<Index> starts, std::vector<Index> centres);
  Domains() = default;

  static double bytes_for(Index states) { return 4.0 * sizeof(Index) * static_cast<double>(states); }

  /// Appends a domain of so many states that have no position, as estimated parameters have none.
  void add_placeless(Index count);

  Index size() const { return std::ssize(centres_); }
  /// The states of consecutive domains, in their order.
  std::span<const Index> states(Range domains) const {
    return std::span(order_).subspan(starts_[domains.first], starts_[domains.end()] - starts_[domains.first]);
  }
  /// How many states the domains before it have.
  Index start(Index domain) const { return starts_[domain]; }
  /// A state at the domain's position, or -1 where the domain has none.
  Index centre(Index domain) const { return centres_[domain]; }

 private:
  std::vector<Index> order_, centres_;
  std::vector<Index> starts_{0};
};

}  // namespace sutgsf
