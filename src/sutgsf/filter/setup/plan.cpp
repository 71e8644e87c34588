#include "sutgsf/filter/setup/plan.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/filter/setup/settings.hpp"

namespace sutgsf {
namespace {

constexpr Index most_planned_passes = 10;
constexpr Index most_planned_components = 9;
/// A local analysis costs the cube of its columns, and gains little from more than these.
constexpr Index most_local_rank = 60;

}  // namespace

OpenSettings OpenSettings::of(const Options& options) {
  const Options usual;
  return {.points = options.points == usual.points,
          .rank = !options.min_rank && !options.max_rank,
          .passes = options.passes == usual.passes,
          .pass_tolerance = options.pass_tolerance == usual.pass_tolerance,
          .components = options.components == usual.components,
          .inflation = options.inflation == 0 && !options.adaptive_inflation,
          .rotate = !options.rotate,
          .beta = options.beta == usual.beta,
          .earlier = options.earlier_share == 0};
}

void fit_to_budget(Options& options, const OpenSettings& open, Index states) {
  const Index budget = options.model_runs.value_or(0);
  require(budget >= 2 && budget <= 1'000'000, "filter.model_runs", budget, "from 2 to 1000000");
  if (options.method == Method::published || options.reduction == Reduction::modes)
    throw KeyError("filter.model_runs", "needs the square-root method and reduction = \"moments\"");
  const Points fewest = open.points ? Points::simplex : options.points;
  const Index least = options.components * runs_of(fewest, open.rank ? 1 : options.max_rank.value_or(states));
  require(budget >= least, "filter.model_runs", budget,
          fmt::format("at least the {} that the given points, rank and components take", least));

  if (open.rank) {
    const Index useful = std::min(states, options.localization ? most_local_rank : dense_limit);
    options.max_rank =
        std::min(rank_within(fewest, static_cast<double>(budget) / static_cast<double>(options.components)), useful);
  }
  const Index rank = options.max_rank.value_or(states);
  if (open.points)
    options.points =
        budget >= options.components * runs_of(Points::symmetric, rank) ? Points::symmetric : Points::simplex;
  // A budget that one pass uses up can never afford a second, so none needs memory.
  const bool spent =
      options.localization && rank <= local_rank_needed && budget <= options.components * runs_of(fewest, rank);
  if (open.passes && !spent) options.passes = most_planned_passes;
  if (open.components) {
    const Index smallest =
        runs_of(Points::symmetric, options.localization && open.rank ? std::min(rank, local_rank_needed) : rank);
    options.components = std::clamp<Index>(budget / smallest / 3, 1, most_planned_components);
  }
  options.automatic_inflation = options.automatic_inflation || open.inflation;
  options.rotate = options.rotate || open.rotate;
  if (open.beta) options.beta = 0;
}

}  // namespace sutgsf
