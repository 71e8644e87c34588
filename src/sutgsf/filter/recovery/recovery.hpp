#pragma once

#include <memory>
#include <optional>

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// The attempt at a cycle that counts.
struct Verdict {
  InnovationStatistics statistics;
  /// The factor that recovery put on its root.
  double widening = 1;
};

/// Decides whether and how a cycle is tried again. This class never does: it only judges which failures end
/// the run.
class Recovery {
 public:
  explicit Recovery(const Mechanisms& mechanisms) : drops_components_(mechanisms.drops_components) {}
  virtual ~Recovery() = default;

  /// The factor on the root for the next attempt.
  virtual double widening() const { return 1; }
  /// Called where the mixture is merged, once the outcomes are weighed. It returns nothing where it wants another
  /// attempt. Otherwise `outcomes` are those of the attempt that counts. Throws RunError.
  virtual std::optional<Verdict> judge(const ObservationSet& observations, Outcomes& outcomes,
                                       const InnovationStatistics& statistics, bool may_retry);
  /// The place in which it keeps one attempt during the next, or null if it keeps none.
  virtual Outcomes* spare_outcomes() { return nullptr; }
  bool has_detected_curvature() const { return curved_; }
  void transfer(Packet& packet) { packet(curved_); }

 private:
  bool drops_components_;
  /// Whether any cycle so far has shown curvature. A collapsed estimate is too narrow to show it any more.
  bool curved_ = false;
};

/// Repeats the whole cycle from a wider root where the truth looks lost.
std::unique_ptr<Recovery> make_widening_recovery(const Mechanisms& mechanisms);

}  // namespace sutgsf
