#include "sutgsf/model/functions.hpp"

#include <utility>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

template <class Number>
Batch<Number> as_batch(BasicView<Number> view) {
  return {view.data(), view.rows(), view.cols(), view.stride()};
}

void take_steps(const Interval& interval, auto step) {
  const double length = interval.step_length();
  for (Index k = 0; k < interval.steps; ++k) step(interval.from + static_cast<double>(k) * length, length);
}

class FunctionModel final : public Dynamics {
 public:
  explicit FunctionModel(StepFunction step) : step_(std::move(step)) {}

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    const Index own = states.rows();
    state_.resize(own + surroundings.parameters.rows());
    for (Index j = 0; j < states.cols(); ++j) {
      for (Index i = 0; i < std::ssize(state_); ++i)
        state_[i] = i < own ? states(i, j) : surroundings.parameters(i - own, j);
      take_steps(interval, [&](double time, double length) { step_(state_, time, length); });
      for (Index i = 0; i < own; ++i) states(i, j) = state_[i];
    }
  }

  std::unique_ptr<Dynamics> for_another_thread() const override { return std::make_unique<FunctionModel>(step_); }

 private:
  StepFunction step_;
  Vector state_;
};

class BatchModel final : public Dynamics {
 public:
  explicit BatchModel(BatchStepFunction step) : step_(std::move(step)) {}

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    const Index parameters = surroundings.parameters.rows();
    View batch = states;
    if (parameters > 0) {
      both_.resize(states.rows() + parameters, states.cols());
      batch = both_;
      copy(batch, states);
      copy(batch.band(states.rows(), parameters), surroundings.parameters);
    }
    take_steps(interval, [&](double time, double length) { step_(as_batch(batch), time, length); });
    if (parameters > 0) copy(states, batch.band(0, states.rows()));
  }

  std::unique_ptr<Dynamics> for_another_thread() const override { return std::make_unique<BatchModel>(step_); }

 private:
  BatchStepFunction step_;
  Matrix both_;
};

// Both operators first fill the values with NaN, so that one which the user's function fails to set is noticed.
class FunctionOperator final : public ObservationOperator {
 public:
  explicit FunctionOperator(ObserveFunction observe) : observe_(std::move(observe)) {}

  void observe(ConstView states, const Surroundings& /*surroundings*/, View values) override {
    state_.resize(states.rows());
    for (Index j = 0; j < states.cols(); ++j) {
      copy(as_column(state_), states.columns(j, 1));
      values_.assign(values.rows(), not_a_number);
      observe_(state_, values_);
      copy(values.columns(j, 1), as_column(values_));
    }
  }

 private:
  ObserveFunction observe_;
  Vector state_;
  Vector values_;
};

class BatchOperator final : public ObservationOperator {
 public:
  explicit BatchOperator(BatchObserveFunction observe) : observe_(std::move(observe)) {}

  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    fill(values, not_a_number);
    observe_(as_batch(states), surroundings.time, as_batch(values));
  }

 private:
  BatchObserveFunction observe_;
};

}  // namespace

std::unique_ptr<Dynamics> make_function_model(StepFunction step) {
  return std::make_unique<FunctionModel>(std::move(step));
}

std::unique_ptr<Dynamics> make_batch_model(BatchStepFunction step) {
  return std::make_unique<BatchModel>(std::move(step));
}

std::unique_ptr<ObservationOperator> make_function_operator(ObserveFunction observe) {
  return std::make_unique<FunctionOperator>(std::move(observe));
}

std::unique_ptr<ObservationOperator> make_batch_operator(BatchObserveFunction observe) {
  return std::make_unique<BatchOperator>(std::move(observe));
}

}  // namespace sutgsf
