#pragma once

#include <memory>
#include <optional>

#include "sutgsf/filter/mixture/solver.hpp"

namespace sutgsf {

/// What the owner of a component may try by itself.
struct Remedies {
  /// Halvings of the sigma points' radius.
  int narrowings = 0;
  /// Steps back from a pass that failed. With none, that failure is the component's.
  int dampings = 0;
  bool widens_domains = false;
  /// Steps back from an analysis from which the model cannot go on.
  int retreats = 0;
};

/// The attempt at a cycle that counts.
struct Verdict {
  InnovationStatistics statistics;
  /// The factor that recovery put on its root.
  double widening = 1;
};

/// Decides whether and how a cycle is tried again. This class never does, and any failure ends the run.
class Recovery {
 public:
  virtual ~Recovery() = default;

  virtual Remedies remedies() const { return {}; }
  /// The factor on the root for the next attempt.
  virtual double widening() const { return 1; }
  /// Where the mixture is merged, once the outcomes are weighed. Nothing where it wants another attempt; otherwise
  /// `outcomes` are those of the attempt that counts. Throws RunError.
  virtual std::optional<Verdict> judge(const ObservationSet& observations, Outcomes& outcomes,
                                       const InnovationStatistics& statistics, bool may_retry);
  /// Where it keeps one attempt during the next, if it does.
  virtual Outcomes* spare_outcomes() { return nullptr; }
  bool has_seen_curvature() const { return curved_; }
  void transfer(Packet& packet) { packet(curved_); }

 protected:
  virtual bool drops_components() const { return false; }

 private:
  /// In any cycle so far: a collapsed estimate is too narrow to show it any more.
  bool curved_ = false;
};

/// Narrows, damps and drops components, and leaves widening to each domain of a local analysis.
std::unique_ptr<Recovery> make_local_recovery();
/// Narrows, damps and drops components, and repeats the cycle from a wider root where the truth looks lost.
std::unique_ptr<Recovery> make_global_recovery();

}  // namespace sutgsf
