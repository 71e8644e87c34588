#include "sutgsf/model/equations/equations.hpp"

#include "sutgsf/base/random.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/equations/switches.hpp"

namespace sutgsf {
namespace {

class Equations final : public Dynamics {
 public:
  Equations(std::unique_ptr<Expressions> expressions, EquationSettings settings)
      : expressions_(std::move(expressions)), settings_(std::move(settings)) {
    if (settings_.integrator && settings_.integrator != Integrator::rk4 && expressions_->uses_time())
      switches_ = expressions_->switches();
    std::erase_if(settings_.bounds,
                  [&](const Bound& bound) { return bound.state >= std::ssize(expressions_->state()); });
  }

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    const Derivative derivative = [this](const double* state, double time, double* slope) {
      evaluate(state, time, slope);
    };
    state_.resize(states.rows());
    for (Index j = 0; j < states.cols(); ++j) {
      expressions_->set_surroundings(surroundings, j, interval.step_length());
      copy(as_column(state_), states.columns(j, 1));
      if (switches_) {
        if (j == 0 || parameters_differ(surroundings, j)) find_pieces(interval, surroundings, j);
        integrate_pieces(derivative, interval);
      } else if (settings_.integrator) {
        integrate(*settings_.integrator, derivative, state_, interval.from, interval.to, interval.steps,
                  settings_.tolerance);
      } else {
        for (Index k = 0; k < interval.steps; ++k)
          evaluate(state_.data(), interval.from + static_cast<double>(k) * interval.step_length(), state_.data());
      }
      copy(states.columns(j, 1), as_column(state_));
    }
  }

  std::unique_ptr<Dynamics> for_another_thread() const override {
    return std::make_unique<Equations>(expressions_->copy(), settings_);
  }

  bool is_flow() const override { return settings_.integrator.has_value(); }

  // Power iteration with finite differences. A complex pair of eigenvalues makes the growth oscillate, so it is
  // averaged.
  double rate(ConstSpan state, const Surroundings& surroundings) override {
    constexpr int rounds = 12;
    const Index size = std::ssize(state);
    Vector here(size);
    Vector direction(size);
    Random random(0, Stream::tie_break);
    for (double& entry : direction) entry = random.uniform() + 0.5;
    expressions_->set_surroundings(surroundings, 0, 0);
    evaluate(state.data(), surroundings.time, here.data());
    double logarithm = 0;
    for (int round = 0; round < 2 * rounds; ++round) {
      double nudge = infinity;
      for (Index i = 0; i < size; ++i)
        nudge = std::min(nudge, 1e-6 * (std::abs(state[i]) + 1e-3) / std::abs(direction[i]));
      const double length = std::sqrt(squared_norm(direction));
      state_.assign(state.begin(), state.end());
      add_scaled(state_, nudge, direction);
      evaluate(state_.data(), surroundings.time, direction.data());
      add_scaled(direction, -1, here);
      const double growth = std::sqrt(squared_norm(direction)) / (nudge * length);
      if (!(growth > 0 && growth < infinity)) return 0;
      if (round >= rounds) logarithm += std::log(growth) / rounds;
    }
    return std::exp(logarithm);
  }

 private:
  static bool parameters_differ(const Surroundings& surroundings, Index column) {
    const ConstView parameters = surroundings.parameters;
    for (Index k = 0; k < parameters.rows(); ++k) {
      if (parameters(k, column) != parameters(k, column - 1)) return true;
    }
    return false;
  }

  void find_pieces(const Interval& interval, const Surroundings& surroundings, Index column) {
    switches_->set_surroundings(surroundings, column, interval.step_length());
    pieces_ = smooth_pieces(interval, switches_->size(),
                            [&](double time, Span values) { switches_->evaluate(time, values.data()); });
  }

  void integrate_pieces(const Derivative& derivative, const Interval& interval) {
    // The error estimate sees only the times at which the derivative is evaluated, so a long step could miss a short,
    // smooth pulse.
    constexpr Index fewest_steps = 32;
    const double longest = (interval.to - interval.from) / static_cast<double>(std::max(interval.steps, fewest_steps));
    for (const auto& [from, to] : pieces_) {
      integrate(settings_.integrator.value_or(Integrator::adaptive), derivative, state_, from, to,
                static_cast<Index>(std::ceil((to - from) / longest)), settings_.tolerance);
    }
  }

  void evaluate(const double* state, double time, double* results) {
    const Span seen = expressions_->state();
    std::copy_n(state, seen.size(), seen.begin());
    for (const Bound& bound : settings_.bounds)
      seen[bound.state] = std::clamp(seen[bound.state], bound.lower, bound.upper);
    expressions_->evaluate(time, results);
  }

  std::unique_ptr<Expressions> expressions_;
  EquationSettings settings_;
  /// Null unless the integrator chooses its steps and the derivatives depend on the time.
  std::unique_ptr<Expressions> switches_;
  std::vector<std::pair<double, double>> pieces_;
  Vector state_;
};

}  // namespace

std::unique_ptr<Dynamics> make_equations(std::unique_ptr<Expressions> expressions, EquationSettings settings) {
  return std::make_unique<Equations>(std::move(expressions), std::move(settings));
}

}  // namespace sutgsf
