#include <map>

#include "sutgsf/filter/points/sigma_rule.hpp"

namespace sutgsf {
namespace {

class FollowingRule final : public SigmaRule {
 public:
  explicit FollowingRule(const Options& options) : options_(options) {
    for (const SigmaRuleKind& kind : sigma_rule_kinds()) rules_[kind.points] = kind.make();
  }

  Index points(Index directions) const override { return rule().points(directions); }
  Index curvature_columns(Index directions) const override { return rule().curvature_columns(directions); }
  bool keeps_members() const override { return rule().keeps_members(); }
  void draw(ConstSpan centre, ConstView root, double radius, Matrix& points) override {
    rule().draw(centre, root, radius, points);
  }
  void moments(ConstView images, SigmaScaling scaling, Span mean, View first_order, View second_order) override {
    rule().moments(images, scaling, mean, first_order, second_order);
  }
  double reach(ConstSpan root_row) override { return rule().reach(root_row); }
  double middle(ConstSpan images) override { return rule().middle(images); }
  void adopt_members(Matrix& root, Index members) override { rule().adopt_members(root, members); }

 private:
  SigmaRule& rule() const { return *rules_.at(options_.points); }

  const Options& options_;
  std::map<Points, std::unique_ptr<SigmaRule>> rules_;
};

}  // namespace

std::unique_ptr<SigmaRule> make_following_rule(const Options& options) {
  return std::make_unique<FollowingRule>(options);
}

}  // namespace sutgsf
