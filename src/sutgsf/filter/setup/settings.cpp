#include "sutgsf/filter/setup/settings.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/base/threads.hpp"
#include "sutgsf/filter/points/sigma_rule.hpp"

namespace sutgsf {
namespace {

constexpr Index max_components = 100'000;
constexpr Index max_modes = 200;
constexpr Index max_passes = 1000;

void validate_localization(const Options& o) {
  require(o.earlier_share >= 0 && o.earlier_share <= 1, "filter.earlier.share", o.earlier_share, "from 0 to 1");
  if (!(o.earlier_cycles >= 1)) require(false, "filter.earlier.cycles", o.earlier_cycles, "at least 1");
  if (o.earlier_share > 0 && !o.localization) throw KeyError("filter.earlier", "needs filter.localization");
  require(o.local_block >= 1, "filter.localization.block", o.local_block, "at least 1");
  if (o.localization) require(*o.localization > 0, "filter.localization.half_width", *o.localization, "above 0");
  if (o.vertical_localization) {
    require(*o.vertical_localization > 0, "filter.localization.vertical_half_width", *o.vertical_localization,
            "above 0");
    if (!o.localization) throw KeyError("filter.localization.half_width", "is missing");
  }
}

void validate_ranges(const Options& o) {
  require(o.components >= 1 && o.components <= max_components, "filter.components", o.components,
          fmt::format("from 1 to {}", max_components));
  require(o.complement >= 0 && o.complement <= 1, "filter.complement", o.complement, "from 0 to 1");
  require(o.eta >= 0, "filter.eta", o.eta, "at least 0");
  require(o.threshold >= 1 && o.threshold <= 1e12, "filter.threshold", o.threshold, "from 1 to 1e12");
  require(o.alpha >= 1e-6 && o.alpha <= 1e6, "filter.alpha", o.alpha, "from 1e-6 to 1e6");
  require(o.beta >= 0, "filter.beta", o.beta, "at least 0");
  require(o.inflation >= 0, "filter.inflation", o.inflation, "at least 0");
  if (o.adaptive_inflation && o.automatic_inflation)
    throw KeyError("filter.inflation", "cannot be both adaptive and automatic");
  require(o.passes >= 1 && o.passes <= max_passes, "filter.passes", o.passes, fmt::format("from 1 to {}", max_passes));
  require(o.pass_tolerance >= 0, "filter.pass_tolerance", o.pass_tolerance, "at least 0");
  if (o.spread) {
    require(*o.spread >= 1e-6 && *o.spread <= 1e6, "filter.spread", *o.spread, "from 1e-6 to 1e6");
    require(o.lambda == 0, "filter.lambda", o.lambda, "left out when spread is given");
  }
  validate_localization(o);
  if (o.reduction == Reduction::modes) {
    require(o.components >= 2 && o.components <= max_modes, "filter.components", o.components,
            fmt::format("from 2 to {} to keep the modes", max_modes));
    if (make_sigma_rule(o)->is_first_order())
      throw KeyError("filter.points", "reduction = \"modes\" splits by curvature, which these points do not measure");
    if (o.localization)
      throw KeyError("filter.reduction", "a mode belongs to the whole state, so \"modes\" cannot go with localization");
  }
  if (o.smoother_lag) {
    require(*o.smoother_lag >= 0, "smoother.lag", *o.smoother_lag, "at least 0");
    if (o.method == Method::published || o.reduction == Reduction::modes) {
      throw KeyError("smoother.lag", "the smoother needs the square-root method and reduction = \"moments\"");
    }
  }
  if (o.taper_length) require(*o.taper_length > 0, "filter.taper_length", *o.taper_length, "above 0");
}

void validate_method(const Options& o, Index states) {
  if (o.method != Method::published) {
    if (o.taper_length)
      throw KeyError("filter.taper_length", "this is the paper's taper: it needs method = \"published\"");
    return;
  }
  if (states > dense_limit) {
    throw KeyError("filter.method", fmt::format("\"published\" works on dense covariances and takes at most {} states, "
                                                "not {}; use \"square-root\"",
                                                dense_limit, states));
  }
  const auto refuse = [](bool given, const char* key) {
    if (given) throw KeyError(key, "this setting is not in the paper: it needs method = \"square-root\"");
  };
  refuse(o.points != Points::symmetric, "filter.points");
  refuse(o.passes > 1, "filter.passes");
  refuse(o.localization.has_value(), "filter.localization");
  refuse(o.reduction == Reduction::modes, "filter.reduction");
  refuse(o.rotate, "filter.rotate");
  refuse(o.adaptive_inflation || o.automatic_inflation, "filter.inflation");
}

RankRule read_rank_rule(const Options& o, Index states) {
  if (states > dense_limit && !o.max_rank) {
    throw KeyError("filter.rank",
                   fmt::format("a rank is needed above {} states, and the model has {}", dense_limit, states));
  }
  const Index most = o.max_rank.value_or(states);
  const Index least = o.min_rank.value_or(most);
  // An ensemble may have more members than there are states.
  const Index limit = make_sigma_rule(o)->keeps_members() ? std::max(states, dense_limit) : states;
  require(most >= 1 && most <= limit, o.min_rank == o.max_rank ? "filter.rank" : "filter.max_rank", most,
          fmt::format("from 1 to {}{}", limit == states ? "the number of states, " : "", limit));
  require(least >= 1 && least <= most, "filter.min_rank", least, fmt::format("from 1 to max_rank, {}", most));
  return {least, most, o.threshold};
}

}  // namespace

Settings::Settings(const Options& options, Index states, const OpenSettings& left_open)
    : Options(options), open(left_open) {
  validate_ranges(options);
  validate_method(options, states);
  if (model_runs) fit_to_budget(*this, open, states);
  require(threads >= 0 && threads <= 1024, "threads", threads, "from 0 to 1024");
  if (threads == 0) threads = threads_from_environment();
  rank_rule = read_rank_rule(*this, states);
  dense = states <= dense_limit && !localization;
  choose_layout(states);
  require(static_cast<double>(rank_rule.min_rank) + lambda > 0, "filter.lambda", lambda,
          fmt::format("above minus the lowest rank, -{}", rank_rule.min_rank));
  // The centre's weight is monotonic in the rank, so the two bounds speak for all.
  for (const Index directions : {rank_rule.min_rank, rank_rule.max_rank}) {
    const double weight = scaling(directions, beta).centre_covariance_weight(directions);
    if (weight < -1e-12 && scaling(directions, beta).excess < 0) {
      throw KeyError("filter.alpha",
                     fmt::format("{} gives the centre point a weight of {:.3g} at rank {}, so a covariance "
                                 "could turn negative; make beta at least alpha^2",
                                 alpha, weight, directions));
    }
  }
}

void Settings::choose_layout(Index states, bool model_decomposes) {
  // Below this, a cycle is too short to gain from bands, and a root is not much taller than wide.
  const bool large = states >= std::max<Index>(2000, 4 * rank_rule.max_rank);
  const bool asked = solver == TruncationSolver::bands;
  if ((asked || solver == TruncationSolver::scalapack) && (published() || keeps_modes())) {
    throw KeyError("parallel.solver",
                   "the published method and the modes need every component's root on one rank: use \"auto\"");
  }
  if (asked && !allows_bands())
    throw KeyError("parallel.solver", fmt::format("bands need a local analysis or more than {} states", dense_limit));
  banded = asked || (solver != TruncationSolver::root && allows_bands() && (large || model_decomposes));
}

const char* Settings::solver_name() const {
  return solver == TruncationSolver::scalapack ? "scalapack" : banded ? "bands" : "root";
}

SigmaScaling Settings::scaling(Index directions, double planned_beta) const {
  return {spread.value_or(alpha * std::sqrt(static_cast<double>(directions) + lambda)), planned_beta - alpha * alpha};
}

}  // namespace sutgsf
