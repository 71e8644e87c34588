#include "sutgsf/model/equations/equations.hpp"

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class Equations final : public Dynamics {
 public:
  Equations(std::unique_ptr<Expressions> expressions, EquationSettings settings)
      : expressions_(std::move(expressions)), settings_(std::move(settings)) {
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
      if (settings_.integrator) {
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

 private:
  void evaluate(const double* state, double time, double* results) {
    const Span seen = expressions_->state();
    std::copy_n(state, seen.size(), seen.begin());
    for (const Bound& bound : settings_.bounds)
      seen[bound.state] = std::clamp(seen[bound.state], bound.lower, bound.upper);
    expressions_->evaluate(time, results);
  }

  std::unique_ptr<Expressions> expressions_;
  EquationSettings settings_;
  Vector state_;
};

}  // namespace

std::unique_ptr<Dynamics> make_equations(std::unique_ptr<Expressions> expressions, EquationSettings settings) {
  return std::make_unique<Equations>(std::move(expressions), std::move(settings));
}

}  // namespace sutgsf
