#include "sutgsf/filter/mixture/merger.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// The unit in which each state counts when directions are ranked: its own recent standard deviation, so that
/// the user's units do not matter. The memory keeps a passing rise in one state's uncertainty visible.
class Units {
 public:
  Units(Rows& rows, std::int64_t seed) : rows_(rows), seed_(seed) {}

  void reserve(Reservation& room, Index states) { room.lists(states, recent_, units_, tie_break_); }

  ConstSpan follow(ConstSpan variance) {
    if (tie_break_.empty()) start();
    constexpr double rate = 0.02;
    constexpr double most_lag = 10;
    for (Index i = 0; i < std::ssize(variance); ++i) {
      const double now = std::sqrt(variance[i]);
      const double blended = recent_[i] > 0 ? recent_[i] + rate * (now - recent_[i]) : now;
      recent_[i] = std::clamp(blended, now / most_lag, now * most_lag);
      units_[i] = now > 0 ? tie_break_[i] * recent_[i] : 1;
    }
    return units_;
  }

  void transfer(Packet& packet) {
    recent_.resize(rows_.count());
    rows_.transfer(packet, recent_);
  }

 private:
  void start() {
    for (Vector* values : {&recent_, &units_, &tie_break_}) values->resize(rows_.count());
    // States that are alike give equal eigenvalues, whose vectors would be left to rounding.
    const Random random(seed_, Stream::tie_break);
    for (Index i = 0; i < rows_.count(); ++i) tie_break_[i] = 1 + 1e-3 * random.after(rows_.state_of(i)).uniform();
  }

  Rows& rows_;
  std::int64_t seed_;
  Vector recent_, units_, tie_break_;
};

class RootMerger final : public Merger {
 public:
  RootMerger(const Context& context, RootNeeds needs)
      : context_(context),
        needs_(needs),
        keeps_members_(context.rule.keeps_members() && !needs.ordered && !context.settings.model_runs),
        rule_(context.settings.rank_rule),
        units_(context.rows, context.settings.seed) {}

  void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns) override {
    const Index width = stacked_columns(branches, columns);
    const Plan plan = plan_for(sizes.states, width);
    if (plan == Plan::truncate) context_.solver.reserve(room, sizes, branches, width);
    if (!sizes.leader) return;
    if (branches > 1) room(context_.scratch, sizes.states, width);
    room.lists(sizes.states, variance_);
    units_.reserve(room, sizes.states);
    if (plan == Plan::triangularize) triangularize_.reserve(room, sizes.states, width);
    if (plan == Plan::truncate && may_keep_members(width)) room(untruncated_, sizes.states, width);
  }

  void merge(Branches branches, Vector& mean, Vector& variance) override {
    weighted_mean(branches, mean);
    if (branches.size() > 1) stack_roots(branches, mean, context_.scratch);
    stack_ = {branches.size() > 1 ? context_.scratch : branches[0]->root, branches};
    variance_.resize(mean.size());
    for (Index i = 0; i < stack_.root.rows(); ++i) variance_[i] = squared_norm(stack_.root.row(i));
    variance = variance_;
  }

  double truncate(Matrix& root) override {
    const Index states = std::ssize(variance_);
    const Index columns = stack_.root.cols();
    rule_ = {context_.settings.rank_rule.min_rank, context_.settings.rank_rule.max_rank, rule_.threshold};
    if (const Plan plan = plan_for(states, columns); plan != Plan::truncate) {
      const Index filled = plan == Plan::keep ? columns : states;
      root.resize(states, rule_.min_rank);
      plan == Plan::keep ? copy(root, stack_.root) : triangularize_(stack_.root, root.columns(0, states));
      fill(root.columns(filled, root.cols() - filled), 0);
      return 0;
    }
    if (may_keep_members(columns)) untruncated_.assign(stack_.root);
    const double lost = context_.solver.truncate(context_.rows, stack_, units_.follow(variance_), rule_, root);
    if (keeps_members_ && root.cols() == columns) {
      root.assign(untruncated_);
    } else if (needs_.whole_variances) {
      restore_variances(root);
    }
    return lost;
  }

  double reduce_prior(Branch& term, Component& reduced) override { return reduce(std::array{&term}, reduced); }

  void transfer(Packet& packet) override {
    packet(rule_.threshold, units_);
    if (context_.settings.model_runs) packet(rule_.needed);
  }
  Index needed_rank() const override { return rule_.needed; }

 private:
  enum class Plan : std::uint8_t { keep, triangularize, truncate };

  Plan plan_for(Index states, Index columns) const {
    if (needs_.ordered) return Plan::truncate;
    if (columns <= rule_.min_rank) return Plan::keep;
    return rule_.min_rank >= states && !context_.settings.banded ? Plan::triangularize : Plan::truncate;
  }

  /// An adaptive rank may turn out to keep every column, and members must then keep their basis too.
  bool may_keep_members(Index columns) const { return keeps_members_ && columns <= rule_.max_rank; }

  /// A few global directions cannot hold every region's variance, but a local analysis needs only each row's
  /// length and its angles to the rows nearby. So each state keeps its variance, and process noise is not lost.
  void restore_variances(Matrix& root) const {
    for (Index i = 0; i < root.rows(); ++i) {
      const double kept = squared_norm(root.row(i));
      if (kept > 0) copy_scaled(root.row(i), std::sqrt(variance_[i] / kept), root.row(i));
    }
  }

  Context context_;
  RootNeeds needs_;
  bool keeps_members_;
  RankRule rule_;
  Units units_;
  Stack stack_;
  Vector variance_;
  Matrix untruncated_;
  Triangularizer triangularize_;
};

}  // namespace

std::unique_ptr<Merger> make_root_merger(const Context& context, RootNeeds needs) {
  return std::make_unique<RootMerger>(context, needs);
}

}  // namespace sutgsf
