#include "sutgsf/filter/mixture/prior.hpp"

#include <fmt/core.h>

#include "sutgsf/layout/band_roots.hpp"
#include "sutgsf/layout/whole_columns.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Term = Distribution::Term;

/// Estimated parameters follow the files' states, with a column each.
void read_members(const Context& context, const Term& whole, Term& own) {
  const Model& model = context.system.model;
  Term read;
  read.members = whole.members;
  read.root.resize(model.own_states, whole.members);
  Matrix storage;
  WholeColumns(context.rows, context.whole.model.own_states, storage).fill(read.root, whole.read_member);
  context.rows.peers().agree([&] {
    read.centre_members(model.angles, "prior.members");
    for (const auto& [row, lower, upper] : model.bounds) {
      if (row >= model.own_states || (read.mean[row] >= lower && read.mean[row] <= upper)) continue;
      throw InputError(fmt::format("prior.members: the mean {} of state {} is outside its bounds, {} to {}",
                                   read.mean[row], context.rows.state_of(row) + 1, lower, upper));
    }
  });
  std::ranges::copy(read.mean, own.mean.begin());
  if (context.whole.model.estimated.empty()) {
    own.root = std::move(read.root);
    return;
  }
  const Matrix parameters = exact_root(whole, context.rows);
  own.root.reset(parameters.rows(), whole.members + parameters.cols());
  copy(own.root, read.root);
  copy(own.root.columns(whole.members, parameters.cols()), parameters);
}

/// One column for each state that has a variance.
void set_diagonal_root(const Term& whole, Rows& rows, Term& own) {
  std::vector<Index> uncertain;
  for (Index state = 0; rows.peers().leads() && state < rows.all(); ++state) {
    if (whole.variance[state] > 0) uncertain.push_back(state);
  }
  rows.peers().share(0, uncertain);
  own.root.reset(rows.count(), std::ssize(uncertain));
  for (Index column = 0; column < own.root.cols(); ++column) {
    if (const Index row = rows.row_of(uncertain[column]); row >= 0)
      own.root(row, column) = std::sqrt(own.variance[row]);
  }
}

Term own_term(const Context& context, const Term& whole) {
  Rows& rows = context.rows;
  Term own;
  own.weight = whole.weight;
  own.members = whole.members;
  own.mean = own.variance = Vector(rows.count());
  Index columns = exact_columns(whole);
  bool correlated = whole.correlated();
  rows.peers().share(0, own.weight, own.members, columns, correlated);
  rows.scatter(as_const_column(whole.mean), as_column(own.mean));
  rows.scatter(as_const_column(whole.variance), as_column(own.variance));
  const Index directions = context.settings.rank_rule.max_rank;
  if (whole.read_member) {
    read_members(context, whole, own);
  } else if (correlated) {
    own.root.resize(rows.count(), columns);
    rows.scatter(whole.root, own.root);
  } else if (columns <= directions) {
    set_diagonal_root(whole, rows, own);
  } else {
    // Truncating would leave all but a few states with no uncertainty at all.
    own.root.resize(rows.count(), directions);
    random_root(own.root, own.variance, rows, Random(context.settings.seed, Stream::prior_root));
  }
  return own;
}

}  // namespace

std::vector<Term> terms_of_prior(const Context& context) {
  const std::vector<Term>& whole = context.whole.prior.terms;
  Index count = std::ssize(whole);
  context.rows.peers().share(0, count);
  std::vector<Term> terms(count);
  for (Index t = 0; t < count; ++t) terms[t] = own_term(context, whole[t]);
  return terms;
}

}  // namespace sutgsf
