#include "sutgsf/filter/forecast/bounds.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A mean that is closer to a bound than so many standard deviations is cut. A cut Gaussian's mean is at least one from
/// the cut, so a cut is never repeated: that would count the bound again in every cycle, and push a constant parameter
/// away from it.
constexpr double least_distance = 0.5;

/// Along the unit direction of z, moves the mean by `moments.mean` and scales the deviation by `moments.std`.
void follow(Span mean, View root, ConstSpan direction, Moments moments) {
  for (Index i = 0; i < root.rows(); ++i) {
    const double along = dot(root.row(i), direction);
    mean[i] += moments.mean * along;
    add_scaled(root.row(i), (moments.std - 1) * along, direction);
  }
}

/// The distances of both bounds from the mean, in standard deviations.
std::array<double, 2> clearances(const Bound& bound, Moments moments) {
  return {(moments.mean - bound.lower) / moments.std, (bound.upper - moments.mean) / moments.std};
}

/// The moments after the cut, in units of the Gaussian's own, or nothing where there is no cut.
std::optional<Moments> cut_moments(std::array<double, 2> gaps) {
  if (std::min(gaps[0], gaps[1]) >= least_distance) return std::nullopt;
  return truncated_normal(-gaps[0], gaps[1]);
}

/// The same for an update of members that were nearer a bound than any cut Gaussian is, as rain's are. They have no
/// mass beyond it to cut off, and cutting would push their mean away from it. So the deviation shrinks with the mean's
/// distance instead, as a gamma distribution's does. A mean that comes very near, or goes beyond, stays inside on a
/// hyperbola.
std::optional<Moments> skewed_moments(std::array<double, 2> gaps, double start_gap) {
  const double gap = std::min(gaps[0], gaps[1]);
  const double least = std::min(start_gap, least_distance);
  if (gap >= least) return std::nullopt;
  const double kept = std::min(gap >= least / 2 ? gap : square(least / 2) / (least - gap), (gaps[0] + gaps[1]) / 2);
  return Moments{gaps[0] < gaps[1] ? kept - gap : gap - kept, kept / least};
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

void BoundsCut::set_start(ConstSpan mean, ConstView root) {
  start_.clear();
  for (const Bound& bound : model_.bounds)
    start_.push_back({mean[bound.state], std::sqrt(squared_norm(root.row(bound.state)))});
}

void BoundsCut::cut_one(Index b, bool correlated, Component& gaussian, Component* past) {
  const Bound bound = model_.bounds[b];
  const View row = gaussian.root.view().band(bound.state, 1);
  double& mean = gaussian.mean[bound.state];
  const double std = std::sqrt(squared_norm(row.row(0)));
  const Moments start = start_.empty() ? Moments{not_a_number} : start_[b];
  if (mean == start.mean && std == start.std) return;
  const std::array gaps = clearances(bound, {mean, std});
  const double start_gap = clearances(bound, start).at(gaps[0] < gaps[1] ? 0 : 1);
  const bool skewed = start_gap > 0 && start_gap < 1;
  if (const auto inside = std == 0 ? std::nullopt : skewed ? skewed_moments(gaps, start_gap) : cut_moments(gaps)) {
    direction_.resize(row.cols());
    copy_scaled(direction_, 1 / std, row.row(0));
    const bool others_follow = correlated && !skewed;
    others_follow ? follow(gaussian.mean, gaussian.root, direction_, *inside)
                  : follow({&mean, 1}, row, direction_, *inside);
    if (others_follow && past != nullptr) follow(past->mean, past->root, direction_, *inside);
  }
  mean = std::clamp(mean, bound.lower, bound.upper);
}

void BoundsCut::operator()(Component& gaussian, Component* past) {
  for (Index b = 0; b < model_.bounds.size(); ++b) cut_one(b, correlated_, gaussian, past);
  // A later cut may have pushed an earlier state out again.
  for (Index b = 0; correlated_ && b < model_.bounds.size(); ++b) cut_one(b, false, gaussian, past);
  start_.clear();
}

// It integrates by quadrature around the densest point inside, since the closed form cancels in a far tail and in a
// narrow interval.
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
