#pragma once

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// Collective among the context's bands: their rows of one term of the prior, with a root. An ensemble's departures are
/// its first columns. A diagonal term with more uncertain states than `directions` gets a random root of that many.
Component term_of_prior(const Context& context, const Distribution::Term& whole, Index directions);

}  // namespace sutgsf
