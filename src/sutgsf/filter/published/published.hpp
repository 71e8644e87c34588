#pragma once

#include "sutgsf/filter/component/component_filter.hpp"
#include "sutgsf/filter/mixture/reducer.hpp"

// The paper's sections 3.2 and 4, on dense covariances.
namespace sutgsf {

std::unique_ptr<ComponentFilter> make_published_filter(const Context& context);
std::unique_ptr<Merger> make_covariance_merger(const Context& context);
/// Without an observation or noise, it lets the sigma points go on into the next cycle.
std::unique_ptr<Reducer> make_published_reducer(const Context& context);

}  // namespace sutgsf
