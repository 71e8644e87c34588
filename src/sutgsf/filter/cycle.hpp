#pragma once

#include "sutgsf/filter/report.hpp"

namespace sutgsf {

/// The six steps, shared by every method and by any number of ranks.
class Cycle {
 public:
  /// As cheap as its Parts, so that one can be made just to count its memory.
  Cycle(System& system, const Settings& settings, Team& team, std::unique_ptr<Solver> solver)
      : parts_(system, settings, team, std::move(solver)), exchange_(*parts_.exchange), report_(parts_) {}

  /// Collective. False where recovery wants another attempt.
  [[nodiscard]] bool attempt(const Step& step, Estimate& estimate);

  /// Collective, for a step that observes nothing: predicts its network, and leaves the estimate between cycles as it
  /// is.
  void preview(const Step& step, Estimate& estimate);

  void reserve(Reservation& room, Sizes sizes);
  Parts& parts() { return parts_; }
  const Parts& parts() const { return parts_; }
  Report& report() { return report_; }
  /// On the ranks that merge: all that is carried between cycles, but for the smoother.
  void transfer(Packet& packet);

 private:
  void split(const Step& step);
  InnovationStatistics weigh(const Step& step, Outcomes& outcomes, Estimate& estimate);

  Parts parts_;
  Exchange& exchange_;
  Report report_;
  std::vector<Branch*> branches_;
  Vector sums_;
};

}  // namespace sutgsf
