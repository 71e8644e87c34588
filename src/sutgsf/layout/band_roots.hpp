#pragma once

#include "sutgsf/layout/rows.hpp"
#include "sutgsf/math/distribution.hpp"

// A band's rows of roots that are the same however the rows are cut.
namespace sutgsf {

/// Of a term's exact root: its own, or one column for each positive variance.
Matrix exact_root(const Distribution::Term& whole, const Rows& rows);
Index exact_columns(const Distribution::Term& whole);

/// A root with too few columns to be diagonal that still gives every state its variance. `variance` is by own row.
void random_root(View root, ConstSpan variance, const Rows& rows, const Random& random);

}  // namespace sutgsf
