#pragma once

#include "sutgsf/filter/core/task.hpp"

namespace sutgsf {

/// The paper's m, d and eta, as in Options.
struct SplitRule {
  Index components = 1;
  double complement = 1;
  double eta = 0;
};

/// The paper's re-approximation (section 5): components with one common root whose mixture has the given mean
/// and the covariance widening^2 root root'. The root's leading columns are the ones split.
void split(const Component& whole, Widening widening, const SplitRule& rule, Split& parts);

/// The components as they are, each with its own root times `widening`.
void keep_apart(const Pool<Component>& mixture, Widening widening, Split& parts);

}  // namespace sutgsf
