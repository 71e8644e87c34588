#pragma once

#include <functional>
#include <memory>

#include "sutgsf/model/model.hpp"
#include "sutgsf/model/observation_operator.hpp"

// A user's functions of one state, called for each sigma point in turn.
namespace sutgsf {

std::unique_ptr<Model> make_function_model(std::function<void(Span state, double time, double step)> step);

std::unique_ptr<ObservationOperator> make_function_operator(std::function<void(ConstSpan state, Span values)> observe);

}  // namespace sutgsf
