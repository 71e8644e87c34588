#pragma once

#include "sutgsf/filter/method.hpp"

namespace sutgsf {

/// The paper's sections 3.2 and 4, on dense covariances.
std::unique_ptr<ComponentFilter> make_published_filter(const Context& context);
std::unique_ptr<Reducer> make_published_reducer(const Context& context);

}  // namespace sutgsf
