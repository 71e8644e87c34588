#include "sutgsf/model/functions.hpp"

#include <utility>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

class FunctionModel final : public Model {
 public:
  explicit FunctionModel(std::function<void(Span, double, double)> step) : step_(std::move(step)) {}

  void advance(View points, const Leg& leg) override {
    state_.resize(points.rows());
    const double length = leg.step_length();
    for (Index j = 0; j < points.cols(); ++j) {
      copy(as_column(state_), points.columns(j, 1));
      for (Index k = 0; k < leg.steps; ++k) step_(state_, leg.from + static_cast<double>(k) * length, length);
      copy(points.columns(j, 1), as_column(state_));
    }
  }

 private:
  std::function<void(Span, double, double)> step_;
  Vector state_;
};

class FunctionOperator final : public ObservationOperator {
 public:
  explicit FunctionOperator(std::function<void(ConstSpan, Span)> observe) : observe_(std::move(observe)) {}

  void observe(ConstView points, View values) override {
    state_.resize(points.rows());
    for (Index j = 0; j < points.cols(); ++j) {
      copy(as_column(state_), points.columns(j, 1));
      values_.assign(values.rows(), not_a_number);  // so that an entry the function forgets is noticed
      observe_(state_, values_);
      copy(values.columns(j, 1), as_column(values_));
    }
  }

 private:
  std::function<void(ConstSpan, Span)> observe_;
  Vector state_;
  Vector values_;
};

}  // namespace

std::unique_ptr<Model> make_function_model(std::function<void(Span, double, double)> step) {
  return std::make_unique<FunctionModel>(std::move(step));
}

std::unique_ptr<ObservationOperator> make_function_operator(std::function<void(ConstSpan, Span)> observe) {
  return std::make_unique<FunctionOperator>(std::move(observe));
}

}  // namespace sutgsf
