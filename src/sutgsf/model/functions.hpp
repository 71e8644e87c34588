#pragma once

#include <functional>
#include <memory>

#include "sutgsf/batch.hpp"
#include "sutgsf/model/dynamics.hpp"

// A user's C++ functions. They see the estimated parameters after the states.
namespace sutgsf {

using StepFunction = std::function<void(Span state, double time, double step)>;
using BatchStepFunction = std::function<void(Batch<double> states, double time, double step)>;
using ObserveFunction = std::function<void(ConstSpan state, Span values)>;
using BatchObserveFunction = std::function<void(Batch<const double> states, double time, Batch<double> values)>;

std::unique_ptr<Dynamics> make_function_model(StepFunction step);
std::unique_ptr<Dynamics> make_batch_model(BatchStepFunction step);
std::unique_ptr<ObservationOperator> make_function_operator(ObserveFunction observe);
std::unique_ptr<ObservationOperator> make_batch_operator(BatchObserveFunction observe);

}  // namespace sutgsf
