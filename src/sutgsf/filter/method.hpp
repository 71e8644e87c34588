#pragma once

#include <memory>

#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/filter/phases.hpp"
#include "sutgsf/filter/system.hpp"
#include "sutgsf/filter/team.hpp"

// The two halves of the cycle that a method fills in.
namespace sutgsf {

/// What every part of one filter shares.
struct Context {
  System& system;
  const Settings& settings;
  PhaseClock& clock;
  Team& team;
  /// Null where the root rank truncates alone.
  SpreadSolver* spread_solver;
};

/// A reduced-rank unscented filter, run for each component that a rank owns. Both steps may throw
/// ComponentFailure.
class ComponentFilter {
 public:
  virtual ~ComponentFilter() = default;

  /// Takes the component's sigma points through the model.
  virtual void forecast(const Task& task, Outcome& outcome) = 0;
  /// Adds a branch to the outcome for each branch of the noises.
  virtual void update(const Task& task, Outcome& outcome) = 0;
};

/// The root's half.
class Reducer {
 public:
  virtual ~Reducer() = default;

  /// The mean and variances of the branches' mixture (paper, section 4.3). The branches must outlive `truncate`.
  virtual void merge(Branches branches, Vector& mean, Vector& variance) = 0;
  /// A reduced root of what was merged last. Returns the share of the variance that is lost.
  virtual double truncate(Matrix& root) = 0;
  /// Sets the branch's spread from a root.
  virtual void set_root(Branch& branch, ConstView root) = 0;
  /// What the reducer carries from cycle to cycle.
  virtual void transfer(Packet& packet) = 0;
};

}  // namespace sutgsf
