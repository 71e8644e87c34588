#pragma once

#include "sutgsf/filter/exchange.hpp"
#include "sutgsf/filter/report.hpp"

namespace sutgsf {

/// The six steps, shared by every method and by any number of ranks.
class Cycle {
 public:
  /// As cheap as its Parts, so that one can be made just to count its memory.
  Cycle(System& system, const Settings& settings, Team& team, std::unique_ptr<Solver> solver)
      : parts_(system, settings, team, std::move(solver)), exchange_(parts_.context), report_(parts_) {}

  /// Collective. False where recovery wants another attempt.
  [[nodiscard]] bool attempt(const Step& step, Estimate& estimate);

  /// Collective, for a step that observes nothing: predicts its network, and leaves the estimate between cycles as it
  /// is.
  void preview(const Step& step, Estimate& estimate);

  void reserve(Reservation& room, const Sizes& sizes);
  Parts& parts() { return parts_; }
  const Parts& parts() const { return parts_; }
  Report& report() { return report_; }
  /// On the leader: all that is carried between cycles, but for the smoother.
  void transfer(Packet& packet) { packet(*parts_.reducer, parts_.inflation, *parts_.recovery, report_); }

 private:
  void split(const Step& step);
  InnovationStatistics weigh(const Step& step, Outcomes& outcomes, Estimate& estimate);

  Parts parts_;
  Exchange exchange_;
  Report report_;
  std::vector<Branch*> branches_;
};

}  // namespace sutgsf
