#include "sutgsf/filter/mixture/merger.hpp"
#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/roots.hpp"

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
  RootMerger(const Context& context, Stacking stacking)
      : context_(context),
        settings_(context.settings),
        stacking_(stacking),
        ordered_((settings_.components > 1 && !settings_.keeps_modes()) ||
                 (settings_.model_runs && !settings_.localization)),
        keeps_members_(context.largest_rule().keeps_members() && !ordered_ && !settings_.model_runs),
        rule_(settings_.rank_rule),
        units_(context.rows, settings_.seed) {}

  void reserve(Reservation& room, const Sizes& sizes, Index branches, Index columns) override {
    const Index width = branches > 1 ? branches * (columns + 1) : columns;
    const Way way = way_for(width);
    if (way == Way::truncate) context_.solver.reserve(room, sizes, branches, width);
    if (!sizes.leader) return;
    if (branches > 1) room(context_.scratch, sizes.states, width);
    room.lists(sizes.states, variance_);
    units_.reserve(room, sizes.states);
    if (way == Way::triangularize) triangularize_.reserve(room, context_.whole.states, width);
    if (way == Way::truncate && may_keep_members(width)) room(untruncated_, sizes.states, width);
  }

  void merge(Branches branches, Vector& mean, Vector& variance) override {
    weighted_mean(branches, mean);
    stack_ = {branches.size() == 1 ? branches[0]->root.view() : View(), branches, mean};
    if (stacking_ == Stacking::whole) stack_.formed = stack_.read({0, stack_.rows()}, context_.scratch);
    variance_.resize(mean.size());
    for (Index i = 0; i < stack_.rows(); ++i) variance_[i] = squared_norm(stack_.read({i, 1}, buffer_).row(0));
    variance = variance_;
  }

  double truncate(const Plan& plan, Matrix& root) override {
    const Index columns = stack_.cols();
    rule_ = {plan.min_rank, plan.max_rank, rule_.threshold};
    const Way way = way_for(columns);
    if (way != Way::truncate) {
      const Index filled = way == Way::keep ? columns : context_.whole.states;
      root.resize(stack_.rows(), rule_.min_rank);
      fill(root.columns(filled, root.cols() - filled), 0);
      way == Way::keep ? copy(root, stack_.read({0, stack_.rows()}, buffer_)) : triangularize(root);
      return 0;
    }
    if (may_keep_members(columns)) untruncated_.assign(stack_.read({0, stack_.rows()}, buffer_));
    const double lost = solve(units_.follow(variance_), root);
    if (keeps_members_ && root.cols() == columns) {
      root.assign(untruncated_);
    } else if (settings_.localization) {
      restore_variances(root);
    }
    return lost;
  }

  void transfer(Packet& packet) override {
    packet(rule_.threshold, units_);
    if (settings_.model_runs) packet(rule_.needed);
  }
  Index needed_rank() const override { return rule_.needed; }

 private:
  enum class Way : std::uint8_t { keep, triangularize, truncate };

  Way way_for(Index columns) const {
    if (ordered_) return Way::truncate;
    if (columns <= rule_.min_rank) return Way::keep;
    return rule_.min_rank >= context_.whole.states ? Way::triangularize : Way::truncate;
  }

  // A root is fixed only up to a rotation, which a nonlinear model feels, since the sigma points turn with it. A stack
  // that is wider than tall gets its rotation from the states' covariance. So bands put such a stack together, which is
  // small, and give it to the same routines that whole states do.
  ConstView all_rows(ConstView own, Matrix& all) {
    if (!context_.rows.banded()) return own;
    context_.rows.pick(Lazy<Index>::counting(context_.whole.states).held(), own, all);
    return all;
  }

  void take_own_rows(View root) {
    for (Index i = 0; i < root.rows(); ++i) copy_scaled(root.row(i), 1, whole_root_.row(context_.rows.state_of(i)));
  }

  void triangularize(Matrix& root) {
    whole_root_.resize(context_.whole.states, context_.whole.states);
    triangularize_(all_rows(stack_.read({0, stack_.rows()}, buffer_), whole_stack_), whole_root_);
    take_own_rows(root);
  }

  double solve(ConstSpan units, Matrix& root) {
    if (!context_.rows.banded() || context_.whole.states > std::min(stack_.cols(), dense_limit) ||
        truncates_by_iteration(std::ssize(stack_.branches), stack_.cols(), rule_.max_rank))
      return context_.solver.truncate(context_.rows, stack_, units, rule_, root);
    const ConstView all_units = all_rows(as_const_column(units), whole_units_);
    const double lost = truncation_(all_rows(stack_.read({0, stack_.rows()}, buffer_), whole_stack_),
                                    ConstSpan(all_units.data(), all_units.rows()), rule_, whole_root_);
    root.resize(stack_.rows(), whole_root_.cols());
    take_own_rows(root);
    return lost;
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
  const Settings& settings_;
  Stacking stacking_;
  /// Whether the leading directions must come first, since those are split, or since a budget judges their spectrum.
  bool ordered_;
  bool keeps_members_;
  RankRule rule_;
  Units units_;
  Stack stack_;
  Vector variance_;
  Matrix untruncated_, buffer_, whole_stack_, whole_units_, whole_root_;
  Truncation truncation_;
  Triangularizer triangularize_;
};

}  // namespace

std::unique_ptr<Merger> make_root_merger(const Context& context, Stacking stacking) {
  return std::make_unique<RootMerger>(context, stacking);
}

}  // namespace sutgsf
