#pragma once

#include "sutgsf/filter/context.hpp"

namespace sutgsf {

/// Collective among the context's bands: their rows of the prior's terms, each with a root. The first peer's prior
/// counts, since a twin has moved that one alone.
std::vector<Distribution::Term> terms_of_prior(const Context& context);

}  // namespace sutgsf
