#pragma once

#include <map>
#include <memory>

#include "sutgsf/base/reservation.hpp"
#include "sutgsf/math/unscented.hpp"
#include "sutgsf/options.hpp"

namespace sutgsf {

/// Takes a Gaussian to sigma points, one in each column, and their images back to a mean and a root.
class SigmaRule {
 public:
  virtual ~SigmaRule() = default;

  virtual Index points(Index directions) const = 0;
  /// The columns of the images' second-order part.
  virtual Index curvature_columns(Index directions) const = 0;
  /// A rule without such columns cannot tell a curved map from a linear one.
  bool is_first_order() const { return curvature_columns(1) == 0; }
  /// Whether the points are an ensemble, whose members must keep their identity from one cycle to the next.
  virtual bool keeps_members() const = 0;

  virtual void draw(ConstSpan centre, ConstView root, double radius, Matrix& points) = 0;
  /// The images' covariance is A A' + B B', where A is linear in the root that they were drawn from.
  virtual void moments(ConstView images, SigmaScaling scaling, Span mean, View first_order, View second_order) = 0;
  /// How far a state's furthest point lies from the centre, at a radius of one.
  virtual double reach(ConstSpan root_row) = 0;
  /// The centre's image among a state's images, or a stand-in that no wild point moves.
  virtual double middle(ConstSpan images) = 0;
  /// The root's first columns are the departures of so many members. A rule that keeps members turns them into
  /// the root from which it draws those very members.
  virtual void adopt_members(Matrix& /*root*/, Index /*members*/) {}
};

/// The paper's 2 l + 1 points.
std::unique_ptr<SigmaRule> make_symmetric_rule();
/// l + 1 points of equal weight.
std::unique_ptr<SigmaRule> make_simplex_rule();

struct SigmaRuleKind {
  /// The rule's name in a case file.
  const char* name;
  Points points;
  std::unique_ptr<SigmaRule> (*make)();
};

/// The default comes first.
std::span<const SigmaRuleKind> sigma_rule_kinds();
std::unique_ptr<SigmaRule> make_sigma_rule(const Options& options);

/// One rule of each kind, for a plan to choose from.
class SigmaRules {
 public:
  SigmaRules() {
    for (const SigmaRuleKind& kind : sigma_rule_kinds()) rules_[kind.points] = kind.make();
  }
  SigmaRule& operator[](Points points) { return *rules_.at(points); }

 private:
  std::map<Points, std::unique_ptr<SigmaRule>> rules_;
};

}  // namespace sutgsf
