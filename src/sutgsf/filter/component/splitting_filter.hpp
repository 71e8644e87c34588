#pragma once

#include "sutgsf/filter/method.hpp"

namespace sutgsf {

/// Runs the square-root filter, and splits a component in three, again and again, while it is too wide for the
/// model or the operator to be nearly linear across it. This is how one mode becomes two.
std::unique_ptr<ComponentFilter> make_splitting_filter(const Context& context);

}  // namespace sutgsf
