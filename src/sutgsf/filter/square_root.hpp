#pragma once

#include "sutgsf/filter/method.hpp"

namespace sutgsf {

/// The default method. It works on roots throughout and is exact on linear Gaussian problems.
std::unique_ptr<ComponentFilter> make_square_root_filter(const Context& context);
std::unique_ptr<Reducer> make_square_root_reducer(const Context& context);

}  // namespace sutgsf
