#include "sutgsf/filter/mixture/prior.hpp"

#include <fmt/format.h>

#include "sutgsf/layout/band_members.hpp"
#include "sutgsf/layout/band_roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

using Term = Distribution::Term;

/// Estimated parameters follow the files' states, with a column each.
void take_members(const Context& context, const Term& whole, const MemberSource& files, Component& own) {
  const Model& model = context.system.model;
  Term read;
  read.members = whole.members;
  read.root.resize(model.own_states, whole.members);
  read_members(context.rows, files, read.root);
  context.rows.peers().agree([&] {
    read.centre_members(model.angles, "prior.members");
    for (const auto& [row, lower, upper] : model.bounds) {
      if (row >= model.own_states || (read.mean[row] >= lower && read.mean[row] <= upper)) continue;
      throw InputError(fmt::format("prior.members: the mean {} of state {} is outside its bounds, {} to {}",
                                   read.mean[row], context.rows.state_of(row) + 1, lower, upper));
    }
  });
  std::ranges::copy(read.mean.held(), own.mean.begin());
  if (context.whole.model.estimated.empty()) {
    own.root = std::move(read.root);
    return;
  }
  const Matrix parameters = exact_root(whole, context.rows);
  own.root.reset(parameters.rows(), whole.members + parameters.cols());
  copy(own.root, read.root);
  copy(own.root.columns(whole.members, parameters.cols()), parameters);
}

}  // namespace

Component term_of_prior(const Context& context, const Term& whole, Index directions) {
  Rows& rows = context.rows;
  Component own{whole.weight, rows.own_part(whole.mean)};
  if (whole.files) {
    take_members(context, whole, *whole.files, own);
  } else if (whole.correlated() || exact_columns(whole) <= directions) {
    own.root = exact_root(whole, rows);
  } else {
    // Truncating would leave all but a few states with no uncertainty at all.
    own.root.resize(rows.count(), directions);
    random_root(own.root, rows.own_part(whole.variance), rows, Random(context.settings.seed, Stream::prior_root));
  }
  return own;
}

}  // namespace sutgsf
