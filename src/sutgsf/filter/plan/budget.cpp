#include "sutgsf/filter/plan/budget.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/filter/plan/planner.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

constexpr Index most_planned_passes = 10;
constexpr Index most_planned_components = 9;
/// A local analysis costs the cube of its columns, and gains little from more.
constexpr Index most_local_rank = 60;
/// Its spectrum is flat, and says nothing. This many directions serve any half-width that suits an ensemble.
constexpr Index local_rank_needed = 15;

Index runs_of(Points points, Index rank) { return (points == Points::symmetric ? 2 : 1) * rank + 1; }

Index rank_within(Points points, double runs) {
  return static_cast<Index>(runs - 1) / (points == Points::symmetric ? 2 : 1);
}

/// Runs that a cycle leaves are saved for harder ones, and what recovery takes beyond them is paid back.
class BudgetPlanner final : public Planner {
 public:
  BudgetPlanner(const Settings& settings, Index states, bool linear)
      : Planner(settings),
        budget_(static_cast<double>(settings.model_runs.value_or(0))),
        linear_(linear),
        needed_(static_cast<double>(settings.localization ? std::min(states, local_rank_needed) : states)),
        states_(states) {
    choose();
  }

  void begin(double share) override {
    saved_ = std::min(saved_ + share * budget_, most_saved * budget_);
    limit_passes();
  }

  void spend(double runs) override {
    saved_ -= runs;
    limit_passes();
  }

  bool affords_retry() const override { return saved_ >= (repeats_ ? 2 : 1) * runs_of_pass(); }

  void learn(const Lesson& lesson) override {
    Planner::learn(lesson);
    const double rate = 1 / std::min(++analyses_, 20.0);
    const auto follow = [&](double& mean, double value) { mean += rate * (value - mean); };
    follow(learned_, lesson.learned);
    follow(bend_, lesson.bend);
    // A root whose last directions still matter may need more than it has.
    const Index seen =
        lesson.needed_rank < plan().max_rank ? lesson.needed_rank : std::min(lesson.needed_rank + 2, states_);
    if (!given().localization && seen > 0) follow(needed_, static_cast<double>(seen));
    if (plan().points == Points::symmetric || lesson.passes > 1) straight_ = !lesson.curved;
    choose();
  }

  void transfer(Packet& packet) override {
    Planner::transfer(packet);
    packet(saved_, analyses_, learned_, bend_, needed_, straight_, repeats_);
  }

 private:
  /// In cycles' budgets.
  static constexpr double most_saved = 20;
  /// Before any runs go to further directions or components.
  static constexpr double passes_wanted = 4;

  double runs_of_pass() const {
    return static_cast<double>(plan().components * runs_of(plan().points, plan().max_rank));
  }

  /// For one component, less what a debt takes.
  double runs_at_hand() const {
    const double instalment = saved_ < 0 ? std::max(-saved_ / 10, 1.0) : 0;
    return std::floor(budget_ - instalment) / static_cast<double>(given().open.components ? 1 : given().components);
  }

  /// The first analyses still show the prior's spectrum.
  double rank_needed() const {
    if (!given().open.rank) return static_cast<double>(given().rank_rule.max_rank);
    return analyses_ < 2 && !given().localization ? static_cast<double>(states_) : needed_;
  }

  double given_passes() const { return given().open.passes ? 1 : static_cast<double>(given().passes); }

  void choose() {
    if (given().open.points || given().open.passes) choose_points();
    if (given().open.rank) choose_rank();
    if (given().open.components) choose_components();
  }

  // Errors that grow much between two analyses have met the model's curvature, and then passes pay the most. Symmetric
  // points are the safer, where there are runs for them. The margins keep a choice from flickering.
  void choose_points() {
    constexpr double much_growth = 0.4;
    const double runs = runs_at_hand();
    const bool repeated = repeats_;
    const Points before = plan().points;
    const auto affords = [&](Points points, double passes) {
      const double margin = analyses_ > 0 && points == before && repeats_ == repeated ? 0.9 : 1;
      return (given().open.points || points == given().points) &&
             runs >= margin * passes * ((points == Points::symmetric ? 2 : 1) * rank_needed() + 1);
    };
    repeats_ = given().open.passes && !linear_ && !straight_ &&
               (analyses_ == 0 || learned_ > much_growth * (repeated ? 0.8 : 1));
    Points& points = next().points;
    if (repeats_ && (affords(Points::symmetric, 2) || affords(Points::simplex, 1.9))) {
      points = affords(Points::symmetric, 2) ? Points::symmetric : Points::simplex;
      return;
    }
    repeats_ = false;
    const bool whole =
        runs >= given_passes() * static_cast<double>(runs_of(Points::symmetric,
                                                             given().open.rank ? states_ : given().rank_rule.max_rank));
    const bool curvature_pays = !linear_ && !straight_ && affords(Points::symmetric, 1.2 * given_passes());
    if (given().open.points) points = whole || curvature_pays ? Points::symmetric : Points::simplex;
  }

  void choose_rank() {
    const double runs = runs_at_hand();
    const Points counted = linear_ ? Points::simplex : plan().points;
    Index rank = rank_within(counted, runs / given_passes());
    if (repeats_) {
      Index ample = rank_within(counted, runs / (counted == Points::simplex ? 2.5 : passes_wanted));
      // Components then gain more than further directions do.
      if (given().localization && given().components > 1) ample = std::min(ample, 2 * local_rank_needed);
      rank = std::min(std::max<Index>(std::lround(rank_needed()), ample), rank_within(counted, runs / 2));
    }
    next().min_rank = next().max_rank = std::clamp<Index>(rank, 1, given().rank_rule.max_rank);
  }

  void choose_components() {
    constexpr double much_bend = 0.03;
    const double each = static_cast<double>(runs_of(plan().points, plan().max_rank)) *
                        (given().open.passes ? passes_wanted : given_passes());
    const bool pays = plan().points == Points::symmetric && bend_ > much_bend;
    next().components = std::clamp<Index>(pays ? static_cast<Index>(runs_at_hand() / each) : 1, 1, given().components);
  }

  void limit_passes() {
    Plan& plan = next();
    const double each = runs_of_pass();
    // The rank has left room for a second pass, without which simplex points go astray.
    const Index least = repeats_ && given().open.rank && budget_ >= 2 * each ? 2 : 1;
    plan.passes = std::clamp<Index>(static_cast<Index>(saved_ / each), least, given().passes);
    if (!given().open.pass_tolerance) return;
    // The more runs are saved, and the cheaper a pass, the less of a change is worth another.
    const double scarcity = std::exp2(-saved_ / budget_ / 2) * std::min(1.0, square(passes_wanted * each / budget_));
    plan.pass_tolerance = std::clamp(scarcity, given().pass_tolerance, 1.0);
  }

  double budget_;
  bool linear_;
  double needed_;
  Index states_;
  double saved_ = 0;
  /// Means over the last analyses, as in Lesson.
  double analyses_ = 0, learned_ = 0, bend_ = 0;
  /// Curvature could have shown, and has not.
  bool straight_ = false;
  /// Whether the rank leaves room for passes.
  bool repeats_ = false;
};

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
  // Then no second pass can be afforded, and none needs memory.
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

std::unique_ptr<Planner> make_budget_planner(const Settings& settings, Index states, bool linear) {
  return std::make_unique<BudgetPlanner>(settings, states, linear);
}

}  // namespace sutgsf
