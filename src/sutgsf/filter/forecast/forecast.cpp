#include "sutgsf/filter/forecast/forecast.hpp"

#include "sutgsf/filter/forecast/bounds.hpp"
#include "sutgsf/filter/forecast/model_run.hpp"
#include "sutgsf/filter/forecast/window.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// A second-order part of this many times a state's own size is the integrator's doing, and not the model's.
constexpr double wild_ratio = 100;

enum class Health : std::uint8_t { sound, wild, broken };

void forecast_linear(const Context& context, const Interval& interval, const Network* window, ConstSpan centre,
                     ConstView root, Forecast& forecast, Effort& effort) {
  const Index directions = root.cols();
  forecast.images.resize(root.rows(), directions + 1);
  copy(forecast.images, root);
  copy(forecast.images.columns(directions, 1), as_const_column(centre));
  Model& model = context.system.model;
  advance_reading(model.timing, interval, window, forecast.images,
                  [&](View states, const Interval& piece) { model.advance_linear(states, piece); });
  if (interval.steps > 0) effort.model_runs += static_cast<double>(directions + 1);
  require_finite(context.rows, forecast.images);
  forecast.root.assign(forecast.images.columns(0, directions));
  copy(as_column(forecast.mean), forecast.images.columns(directions, 1));
}

// Points that stop at a bound curve the map, and the curvature would count as noise: a bound that the truth respects
// would lose information. So they go on beyond it, and the update cuts the Gaussian instead. But where the model drives
// the centre itself well beyond, the bound is part of the model, as a dry reservoir's is, and the points stay on it.
void restore_excess(std::span<const Bound> bounds, SigmaRule& rule, Forecast& forecast) {
  constexpr double pressing = 2;  // standard deviations
  const Index directions = forecast.directions;
  for (Index b = 0; b < std::ssize(bounds); ++b) {
    const Span free = forecast.excess.row(b);
    if (squared_norm(free) == 0) continue;
    const double pressed = std::abs(rule.middle(free));
    const Index state = bounds[b].state;
    const View root = forecast.root.view().band(state, 1);
    add_scaled(free, 1, forecast.images.row(state));
    rule.moments(forecast.excess.view().band(b, 1), forecast.scaling, {&forecast.mean[state], 1},
                 root.columns(0, directions), root.columns(directions, root.cols() - directions));
    if (square(pressed / pressing) <= squared_norm(root.row(0).first(directions)))
      copy_scaled(forecast.images.row(state), 1, free);
  }
}

// Close points would extrapolate their curvature to the whole Gaussian, and so carry the mean beyond them all.
void keep_mean_among_images(Forecast& forecast, int narrowings) {
  for (Index i = 0; !forecast.first_order && i < std::ssize(forecast.mean); ++i)
    forecast.mean[i] = std::lerp(forecast.middle[i], forecast.mean[i], std::ldexp(1, -2 * narrowings));
}

Health inspect(Forecast& forecast, ConstSpan centre, ConstView root) {
  const Index directions = forecast.directions;
  const double radius = forecast.scaling.radius;
  Health health = Health::sound;
  forecast.curved = false;
  for (Index i = 0; i < root.rows(); ++i) {
    const ConstSpan row = forecast.root.row(i);
    // Where there is no B, a wild point shows in A.
    const double second_order = squared_norm(forecast.first_order ? row : row.subspan(directions));
    if (!std::isfinite(second_order)) return Health::broken;
    const double size = std::abs(centre[i]) + std::abs(forecast.middle[i]);
    const bool suspect = second_order > square(wild_ratio * size);
    if ((forecast.curved || forecast.first_order) && !suspect) continue;
    if (!forecast.first_order && !is_curved(row.first(directions), second_order, forecast.mean[i], radius)) continue;
    forecast.curved = !forecast.first_order;
    const double reach = size + radius * std::sqrt(squared_norm(root.row(i)));
    if (reach > 0 && second_order > square(wild_ratio * reach)) health = Health::wild;
  }
  return health;
}

/// In a field, a blow-up shows earlier: a state's deviation comes out beyond the size of any state.
bool leaps_beyond_field(const Forecast& forecast, ConstSpan centre, ConstView root, Rows& rows) {
  // The largest deviation that has also outgrown its own state, and the largest state.
  std::array<double, 2> largest{};
  for (Index i = 0; i < root.rows(); ++i) {
    const double reach = std::abs(centre[i]) + std::abs(forecast.middle[i]);
    if (const double variance = squared_norm(forecast.root.row(i));
        variance > square(4 * reach) && variance > 16 * squared_norm(root.row(i)))
      largest[0] = std::max(largest[0], std::sqrt(variance));
    largest[1] = std::max(largest[1], std::abs(centre[i]));
  }
  rows.peers().largest(largest);
  return largest[0] > largest[1] && largest[1] > 0;
}

}  // namespace

Index Forecast::reserve(Reservation& room, const Sizes& sizes, const SigmaRule& rule) {
  const Index columns = sizes.directions + (sizes.linear() ? 0 : rule.curvature_columns(sizes.directions));
  room(images, sizes.states, sizes.linear() ? sizes.directions + 1 : rule.points(sizes.directions));
  room(excess, sizes.bounds, rule.points(sizes.directions));
  room(root, sizes.states, columns);
  room.lists(sizes.states, mean, centre);
  if (!sizes.linear()) room.lists(sizes.states, middle);
  return columns;
}

void forecast_gaussian(const Context& context, const Task& task, ConstSpan centre, ConstView root, Forecast& forecast,
                       Effort& effort, int narrowings) {
  const auto scope = context.clock.enter(Phase::forecast);
  const Model& model = context.system.model;
  SigmaRule& rule = context.rules[task.plan.points];
  const Index directions = root.cols();
  forecast.directions = directions;
  forecast.curved = forecast.first_order = false;
  forecast.scaling = context.settings.scaling(directions, task.plan.beta);
  const Network* window = root.rows() == context.system.states ? window_of(task.observations) : nullptr;
  const Index rows = root.rows() + (window != nullptr ? window->size : 0);
  forecast.mean.resize(rows);
  forecast.centre.assign(centre.begin(), centre.end());
  forecast.centre.resize(rows);
  forecast.padded_root.reset(rows > root.rows() ? rows : 0, directions);
  if (rows > root.rows()) copy(forecast.padded_root, root);
  const ConstView drawn_from = rows > root.rows() ? forecast.padded_root : root;
  if ((task.interval.steps == 0 || model.is_linear()) && task.observations.network->is_linear()) {
    forecast_linear(context, task.interval, window, forecast.centre, drawn_from, forecast, effort);
    return;
  }

  const Index curvature_columns = rule.curvature_columns(directions);
  forecast.first_order = curvature_columns == 0;
  forecast.root.resize(rows, directions + curvature_columns);
  forecast.middle.resize(rows);
  const double fitting = fit_within_limits(model, rule, forecast.centre, root, forecast.scaling.radius);
  forecast.scaling.radius = std::ldexp(-context.rows.largest(-fitting), -narrowings);
  for (;; ++narrowings) {
    rule.draw(forecast.centre, drawn_from, forecast.scaling.radius, forecast.images);
    forecast.excess.resize(std::ssize(model.bounds), forecast.images.cols());
    run_model(context, task.interval, forecast.images, effort, forecast.excess, window);
    restore_excess(model.bounds.held(), rule, forecast);
    rule.moments(forecast.images, forecast.scaling, forecast.mean, forecast.root.columns(0, directions),
                 forecast.root.columns(directions, curvature_columns));
    for (Index i = 0; i < rows; ++i) forecast.middle[i] = rule.middle(forecast.images.row(i));
    // Rotated points without a weight on the centre are an ensemble, whose mean lies among its members.
    if (narrowings > 0 && task.plan.rotate && task.plan.beta == 0) keep_mean_among_images(forecast, narrowings);
    auto health =
        static_cast<Health>(static_cast<int>(context.rows.largest(static_cast<int>(inspect(forecast, centre, root)))));
    forecast.curved = context.rows.any(forecast.curved);
    if (health == Health::sound && context.settings.localization &&
        leaps_beyond_field(forecast, centre, root, context.rows))
      health = Health::wild;
    if (health == Health::sound) return;
    require_finite(context.rows, as_column(forecast.middle));  // no narrowing mends the centre
    if (narrowings >= context.mechanisms.narrowings) {
      if (health == Health::wild) return;
      require_finite(context.rows, forecast.images);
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
