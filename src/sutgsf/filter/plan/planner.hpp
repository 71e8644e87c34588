#pragma once

#include <memory>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/filter/setup/plan.hpp"
#include "sutgsf/filter/setup/settings.hpp"

namespace sutgsf {

/// What an analysis has shown of the problem.
struct Lesson {
  /// The logarithm of the factor by which it shrank a state's variance, on average.
  double learned = 0;
  /// As in Outcome, and the mean over the components.
  double bend = 0;
  double strain = 0;
  double passes = 1;
  bool narrowed = false;
  /// Whether the model or the operator has ever shown curvature.
  bool curved = false;
  /// Of the last truncation: the directions that hold nearly all of the variance. 0 where there was none.
  Index needed_rank = 0;
};

/// Sets what may change from one cycle to the next, where the mixture is merged. This class keeps the case's settings,
/// unless the sigma points turn out to overstate the curvature.
class Planner {
 public:
  explicit Planner(const Settings& settings) : given_(settings), plan_(settings.plan()) {}
  virtual ~Planner() = default;

  const Plan& plan() const { return plan_; }
  /// The prior's truncation has lost this share of its variance. `reduced` is for fewer directions than states.
  void allow_for(double lost, bool reduced);
  /// Before the first attempt at a cycle that covers this share of the time between two records.
  virtual void begin(double /*share*/) {}
  /// After every attempt, with its runs in the same measure.
  virtual void spend(double /*runs*/) {}
  /// Whether a cycle that has not failed may be tried again.
  virtual bool affords_retry() const { return true; }
  /// After an analysis, and before its truncation.
  virtual void learn(const Lesson& lesson);
  virtual void transfer(Packet& packet) { packet(plan_, strained_); }

 protected:
  const Settings& given() const { return given_; }
  Plan& next() { return plan_; }

 private:
  Settings given_;
  Plan plan_;
  /// Analyses in a row.
  Index strained_ = 0;
};

/// Chooses every open setting, so that the model's runs stay within Options::model_runs on average.
std::unique_ptr<Planner> make_budget_planner(const Settings& settings, Index states, bool linear);

}  // namespace sutgsf
