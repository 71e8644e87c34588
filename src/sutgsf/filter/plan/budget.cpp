#include <cmath>

#include "sutgsf/filter/plan/planner.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Runs that a cycle leaves are saved for harder ones, and what recovery takes beyond them is paid back.
class BudgetPlanner final : public Planner {
 public:
  BudgetPlanner(const System& system, const Settings& settings, const Mechanisms& mechanisms)
      : Planner(settings, mechanisms),
        budget_(static_cast<double>(settings.model_runs.value_or(0))),
        linear_(system.model.dynamics && system.model.dynamics->is_linear() && system.network->is_linear()),
        bounded_(!system.model.bounds.empty()),
        needed_(
            static_cast<double>(settings.localization ? std::min(system.states, local_rank_needed) : system.states)),
        states_(system.states) {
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

  void learn(const CycleStatistics& statistics) override {
    Planner::learn(statistics);
    const double rate = 1 / std::min(++analyses_, 20.0);
    const auto follow = [&](double& mean, double value) { mean += rate * (value - mean); };
    follow(variance_reduction_, statistics.variance_reduction);
    follow(curvature_share_, statistics.curvature_share);
    // A root whose last directions still matter may need more than it has.
    const Index seen = statistics.needed_rank < plan().max_rank ? statistics.needed_rank
                                                                : std::min(statistics.needed_rank + 2, states_);
    if (!given().localization && seen > 0) follow(needed_, static_cast<double>(seen));
    if (plan().points == Points::symmetric || statistics.passes > 1) straight_ = !statistics.curved;
    choose();
  }

  void transfer(Packet& packet) override {
    Planner::transfer(packet);
    packet(saved_, analyses_, variance_reduction_, curvature_share_, needed_, straight_, repeats_);
    straight_ = straight_ || (linear_ && !bounded_);  // checkpoints before format 3 did not set this
  }

 private:
  /// The most runs that can be saved, in budgets of one cycle.
  static constexpr double most_saved = 20;
  /// So many passes are paid for before any runs go to further directions or components.
  static constexpr double passes_wanted = 4;

  double runs_of_pass() const {
    return static_cast<double>(plan().components * runs_of(plan().points, plan().max_rank));
  }

  /// The runs that one component may use, less the instalment on any debt.
  double runs_at_hand() const {
    const double instalment = saved_ < 0 ? std::max(-saved_ / 10, 1.0) : 0;
    return std::floor(budget_ - instalment) / static_cast<double>(given().open.components ? 1 : given().components);
  }

  /// The first analyses still show the prior's spectrum, and so count for nothing here.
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
    repeats_ = given().open.passes && !straight_ &&
               (analyses_ == 0 || variance_reduction_ > much_growth * (repeated ? 0.8 : 1));
    Points& points = next().points;
    if (repeats_ && (affords(Points::symmetric, 2) || affords(Points::simplex, 1.9))) {
      points = affords(Points::symmetric, 2) ? Points::symmetric : Points::simplex;
      return;
    }
    repeats_ = false;
    const bool whole =
        runs >= given_passes() * static_cast<double>(runs_of(Points::symmetric,
                                                             given().open.rank ? states_ : given().rank_rule.max_rank));
    const bool curvature_pays = !straight_ && affords(Points::symmetric, 1.2 * given_passes());
    if (given().open.points) points = whole || curvature_pays ? Points::symmetric : Points::simplex;
  }

  void choose_rank() {
    const double runs = runs_at_hand();
    const Points counted = linear_ && !bounded_ ? Points::simplex : plan().points;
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
    constexpr double much_curvature = 0.03;
    const double each = static_cast<double>(runs_of(plan().points, plan().max_rank)) *
                        (given().open.passes ? passes_wanted : given_passes());
    const bool pays = plan().points == Points::symmetric && curvature_share_ > much_curvature;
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
  /// Whether the dynamics and the operator are linear, whatever bounds there are.
  bool linear_;
  bool bounded_;
  double needed_;
  Index states_;
  double saved_ = 0;
  /// Means over the last analyses, as in CycleStatistics.
  double analyses_ = 0, variance_reduction_ = 0, curvature_share_ = 0;
  /// Whether the problem is linear, or no curvature has shown although the sigma points could have shown it.
  bool straight_ = linear_;
  /// Whether the rank is kept low enough to pay for further passes.
  bool repeats_ = false;
};

}  // namespace

std::unique_ptr<Planner> make_budget_planner(const System& system, const Settings& settings,
                                             const Mechanisms& mechanisms) {
  return std::make_unique<BudgetPlanner>(system, settings, mechanisms);
}

}  // namespace sutgsf
