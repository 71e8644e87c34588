#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/math/distribution.hpp"

// These functions build one band's rows of a covariance root. The root is the same however the rows are divided.
namespace sutgsf {

/// Returns this band's rows of a term's exact root: the root that the term stores or, if its entries are uncorrelated,
/// one column for each positive variance.
Matrix exact_root(const Distribution::Term& whole, const Rows& rows);
Index exact_columns(const Distribution::Term& whole);

/// Fills a random root that gives every state its variance, although it has too few columns to be diagonal. `variance`
/// has one entry for each of this band's rows.
void random_root(View root, ConstSpan variance, const Rows& rows, const Random& random);

}  // namespace sutgsf
