#include "sutgsf/filter/forecast/bounds.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// In standard deviations. A cut Gaussian's mean is at least one from the cut, so a cut is never repeated: that
/// would count the bound again in every cycle, and push a constant parameter away from it.
constexpr double least_distance = 0.5;

/// Along the unit direction of z, moves the mean by `moments.mean` and scales the deviation by `moments.std`.
void follow(Span mean, View root, ConstSpan direction, Moments moments) {
  for (Index i = 0; i < root.rows(); ++i) {
    const double along = dot(root.row(i), direction);
    mean[i] += moments.mean * along;
    add_scaled(root.row(i), (moments.std - 1) * along, direction);
  }
}

void cut(const Bound& bound, bool correlated, Branch& branch, Vector& direction) {
  const Span row = branch.root.row(bound.state);
  double& mean = branch.mean[bound.state];
  const double std = std::sqrt(squared_norm(row));
  if (std::min(mean - bound.lower, bound.upper - mean) >= least_distance * std) return;
  if (std > 0) {
    const Moments inside = truncated_normal((bound.lower - mean) / std, (bound.upper - mean) / std);
    direction.resize(row.size());
    copy_scaled(direction, 1 / std, row);
    if (correlated) {
      follow(branch.mean, branch.root, direction, inside);
      follow(branch.start.mean, branch.start.root, direction, inside);
    } else {
      follow({&mean, 1}, branch.root.view().band(bound.state, 1), direction, inside);
    }
  }
  mean = std::clamp(mean, bound.lower, bound.upper);
}

}  // namespace

double fit_within_limits(const Model& model, SigmaRule& rule, Span centre, ConstView root, double radius) {
  const auto narrow_to = [&](double room, Index state) {
    const double reach = rule.reach(root.row(state));
    // Where rounding has left no room, the model's own clamp has to do.
    if (room > 0 && reach > 0) radius = std::min(radius, std::max(room / reach, 0.01));
  };
  for (const auto& [state, lower, upper] : model.bounds) {
    const double margin = std::min(least_distance * std::sqrt(squared_norm(root.row(state))), (upper - lower) / 4);
    centre[state] = std::clamp(centre[state], lower + margin, upper - margin);
    narrow_to(0.9 * std::min(centre[state] - lower, upper - centre[state]), state);
  }
  for (const Angle& angle : model.angles) narrow_to(angle.period / 4, angle.index);
  return radius;
}

void cut_at_bounds(std::span<const Bound> bounds, bool correlated, Branch& branch, Vector& scratch) {
  for (const Bound& bound : bounds) cut(bound, correlated, branch, scratch);
  // A later cut may have pushed an earlier state out again.
  if (correlated) cut_at_bounds(bounds, false, branch, scratch);
}

// By quadrature around the densest point inside: the closed form cancels in a far tail and in a narrow interval.
Moments truncated_normal(double lower, double upper) {
  const double peak = std::clamp(0.0, lower, upper);
  const double reach = std::min(7.0, 25 / std::abs(peak));
  const auto moment = [&](auto weight) {
    const auto integrand = [&](double x) { return weight(x) * std::exp(-x * (peak + x / 2)); };
    return boost::math::quadrature::gauss<double, 30>::integrate(integrand, std::max(lower - peak, -reach),
                                                                 std::min(upper - peak, reach));
  };
  const double mass = moment([](double /*x*/) { return 1.0; });
  if (!(mass > 0)) return {peak, 0};
  const double offset = moment([](double x) { return x; }) / mass;
  return {peak + offset, std::sqrt(moment([&](double x) { return square(x - offset); }) / mass)};
}

}  // namespace sutgsf
