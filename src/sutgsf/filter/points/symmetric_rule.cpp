#include <cmath>

#include "sutgsf/filter/points/sigma_rule.hpp"

namespace sutgsf {
namespace {

class SymmetricRule final : public SigmaRule {
 public:
  Index points(Index directions) const override { return 2 * directions + 1; }
  Index curvature_columns(Index directions) const override { return directions; }
  bool keeps_members() const override { return false; }

  void draw(ConstSpan centre, ConstView root, double radius, Matrix& points) override {
    draw_sigma_points(centre, root, radius, points);
  }
  void moments(ConstView images, SigmaScaling scaling, Span mean, View first_order, View second_order) override {
    unscented_roots(images, scaling, mean, first_order, second_order);
  }
  double reach(ConstSpan root_row) override {
    return std::abs(*std::ranges::max_element(root_row, {}, [](double x) { return std::abs(x); }));
  }
  double middle(ConstSpan images) override { return images.back(); }
};

}  // namespace

std::unique_ptr<SigmaRule> make_symmetric_rule() { return std::make_unique<SymmetricRule>(); }

}  // namespace sutgsf
