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
///
/// Members that lie within the bounds may have a mean closer to one than a cut would leave it, as rain has. Cutting
/// those again would move cells that nothing has observed. So the cut is taken relative to the one that the start
/// would have had, and grows from nothing as the update presses on the bound.
std::optional<Moments> cut_moments(const Bound& bound, Moments own, const Moments* start) {
  const std::array gaps = clearances(bound, own);
  const int side = gaps[0] < gaps[1] ? 0 : 1;
  if (gaps.at(side) >= least_distance) return std::nullopt;
  const Moments inside = truncated_normal(-gaps[0], gaps[1]);
  const std::array before = start != nullptr ? clearances(bound, *start) : std::array{0.0, 0.0};
  if (!(before[0] > 0 && before[1] > 0 && before.at(side) < least_distance)) return inside;
  if (gaps.at(side) >= before.at(side)) return std::nullopt;
  const Moments reference = truncated_normal(-before[0], before[1]);
  const double inwards = side == 0 ? 1 : -1;
  const double gap =
      (gaps.at(side) + inwards * inside.mean) * before.at(side) / (before.at(side) + inwards * reference.mean);
  return Moments{inwards * (gap - gaps.at(side)), inside.std / reference.std};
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

void BoundsCut::operator()(Component& gaussian, Component* past) {
  const auto cut_all = [&](bool correlated) {
    for (Index b = 0; b < model_.bounds.size(); ++b) {
      const Bound bound = model_.bounds[b];
      const View row = gaussian.root.view().band(bound.state, 1);
      double& mean = gaussian.mean[bound.state];
      const double std = std::sqrt(squared_norm(row.row(0)));
      if (const auto inside =
              std > 0 ? cut_moments(bound, {mean, std}, start_.empty() ? nullptr : &start_[b]) : std::nullopt) {
        direction_.resize(row.cols());
        copy_scaled(direction_, 1 / std, row.row(0));
        correlated ? follow(gaussian.mean, gaussian.root, direction_, *inside)
                   : follow({&mean, 1}, row, direction_, *inside);
        if (correlated && past != nullptr) follow(past->mean, past->root, direction_, *inside);
      }
      mean = std::clamp(mean, bound.lower, bound.upper);
    }
  };
  cut_all(correlated_);
  if (correlated_) cut_all(false);  // a later cut may have pushed an earlier state out again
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
