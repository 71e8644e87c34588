#include "sutgsf/filter/forecast/forecast.hpp"

#include "sutgsf/filter/component/bounds.hpp"
#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A bend this many times a state's own size is the integrator's doing, not the model's.
constexpr double wild_ratio = 100;

enum class Health : std::uint8_t { sound, wild, broken };

void forecast_linear(const Context& context, const Interval& interval, ConstSpan centre, ConstView root,
                     Forecast& forecast, Effort& effort) {
  const Index directions = root.cols();
  forecast.images.resize(root.rows(), directions + 1);
  copy(forecast.images, root);
  copy(forecast.images.columns(directions, 1), as_const_column(centre));
  if (interval.steps > 0) {
    context.system.model.advance_linear(forecast.images, interval);
    effort.model_runs += directions + 1;
  }
  require_finite(forecast.images, "the model", "state");
  forecast.wide.assign(forecast.images.columns(0, directions));
  copy(as_column(forecast.mean), forecast.images.columns(directions, 1));
}

Health inspect(Forecast& forecast, ConstSpan centre, ConstView root) {
  const Index directions = forecast.directions;
  const double radius = forecast.scaling.radius;
  Health health = Health::sound;
  forecast.curved = false;
  for (Index i = 0; i < root.rows(); ++i) {
    const ConstSpan row = forecast.wide.row(i);
    const double bend = squared_norm(row.subspan(directions));
    if (!std::isfinite(bend)) return Health::broken;
    const double size = std::abs(centre[i]) + std::abs(forecast.images(i, 2 * directions));
    const bool suspect = bend > square(wild_ratio * size);
    if (forecast.curved && !suspect) continue;
    if (!is_curved(row.first(directions), bend, forecast.mean[i], radius)) continue;
    forecast.curved = true;
    const double reach = size + radius * std::sqrt(squared_norm(root.row(i)));
    if (reach > 0 && bend > square(wild_ratio * reach)) health = Health::wild;
  }
  return health;
}

}  // namespace

void forecast_gaussian(const Context& context, const Interval& interval, ConstSpan centre, ConstView root,
                       Forecast& forecast, Effort& effort, int narrowings) {
  const auto scope = context.clock.enter(Phase::forecast);
  const System& system = context.system;
  const Index directions = root.cols();
  forecast.directions = directions;
  forecast.curved = false;
  forecast.scaling = context.settings.scaling(directions);
  forecast.mean.resize(root.rows());
  if ((interval.steps == 0 || system.model.is_linear()) && system.model.observes_linearly()) {
    forecast_linear(context, interval, centre, root, forecast, effort);
    return;
  }

  forecast.wide.resize(root.rows(), 2 * directions);
  forecast.centre.assign(centre.begin(), centre.end());
  forecast.scaling.radius =
      std::ldexp(fit_within_limits(system.model, forecast.centre, root, forecast.scaling.radius), -narrowings);
  for (;; ++narrowings) {
    draw_sigma_points(forecast.centre, root, forecast.scaling.radius, forecast.images);
    run_model(context, interval, forecast.images, effort);
    unscented_roots(forecast.images, forecast.scaling, forecast.mean, forecast.wide.columns(0, directions),
                    forecast.wide.columns(directions, directions));
    const Health health = inspect(forecast, centre, root);
    if (health == Health::sound) return;
    require_finite(forecast.images.columns(2 * directions, 1), "the model", "state");  // no narrowing mends the centre
    if (!context.settings.recovers() || narrowings >= most_narrowings) {
      if (health == Health::wild) return;
      require_finite(forecast.images, "the model", "state");
      throw ComponentFailure("the model returned values too large to square");
    }
    forecast.scaling.radius /= 2;
    ++effort.narrowed;
  }
}

bool is_curved(ConstSpan first_order, double second_order_squared, double mean, double radius) {
  const auto directions = static_cast<double>(first_order.size());
  const double rounding = 1e-13 * directions * std::abs(mean) / std::min(radius, square(radius));
  return second_order_squared > square(rounding) + 1e-12 * squared_norm(first_order);
}

}  // namespace sutgsf
