#pragma once

#include "sutgsf/filter/core/context.hpp"

// Between a band of members and a mean with a root, in place and a slab of rows at a time.
namespace sutgsf {

/// Turns the members' matrix into the root whose simplex points they are, and sets their mean. Unless `std` is null, it
/// gets their standard deviation, or NaN where a member lies beyond a bound.
void members_to_root(const Context& context, Matrix& members, Vector& mean, Vector* std);

/// Inflates a Gaussian, splits it into the settings' components, and fills the matrices with the simplex points of one
/// component after another, within the bounds. Each matrix has held a root with one column less than its members, and
/// `root` may still be in the storage of the only one. Returns the components' weights.
Vector draw_members(const Context& context, ConstSpan mean, ConstView root, std::span<Matrix> members);

}  // namespace sutgsf
