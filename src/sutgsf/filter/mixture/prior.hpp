#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

struct PriorTerm : Component {
  /// As Distribution::Term's.
  Index members = 0;
};

/// Collective among the context's bands: their rows of the prior's terms, each with a root.
std::vector<PriorTerm> terms_of_prior(const Context& context);

}  // namespace sutgsf
