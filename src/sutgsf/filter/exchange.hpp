#pragma once

#include "sutgsf/filter/context.hpp"

namespace sutgsf {

/// The messages of a cycle: from the leader to the owners of the components, and back. Every call is collective,
/// and throws the same exception on all ranks.
class Exchange {
 public:
  explicit Exchange(const Context& context) : context_(context) {}

  /// `spare` is a second place for outcomes on the leader, or null.
  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape, bool own_roots, Outcomes* spare);

  /// The leader splits, and every rank gets the components.
  void broadcast(FunctionRef<Split&> split);
  /// Each rank works on its own components, and the leader gathers the outcomes. A failure stays in its outcome.
  void on_owners(const Step& step, FunctionRef<const Task&, Outcome&> work);
  /// The leader works on the outcomes. Then every rank gets its `done` and its estimate.
  void on_leader(bool& done, Estimate& estimate, FunctionRef<Outcomes&> work);

 private:
  void run_component(const Task& task, Outcome& outcome, FunctionRef<const Task&, Outcome&> work);

  Context context_;
  Split split_;
  Outcomes outcomes_;
};

}  // namespace sutgsf
