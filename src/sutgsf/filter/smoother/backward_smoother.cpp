#include "sutgsf/filter/smoother/backward_smoother.hpp"

#include "sutgsf/filter/mixture/weigh.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"

namespace sutgsf {
namespace {

/// A state that the pivots explain to this share of its variance adds only rounding.
constexpr double explained = 1e-18;

}  // namespace

void BackwardSmoother::reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) {
  const Index states = sizes.states;
  const Index stacked = sizes.components * shape.branches * (shape.columns + 1);
  const Index directions = std::min(context().whole.states, stacked);
  const Index kept = most_columns();
  for (Matrix* stack : {&end_, &start_, &root_}) room(*stack, states, stacked);
  room(wide_, states, stacked + kept);
  room(factors_, 2 * states, directions);
  room(narrow_, states, kept);
  room(smoothed_root_, states, 2 * kept);
  room.lists(states, mean_, variance_, lost_variance_, sizes_, smoothed_.mean, smoothed_.std);
  keeps_every_column() ? triangularize_.reserve(room, states, stacked + kept)
                       : solver_->reserve(room, sizes, 1, stacked + kept);
  const auto link = [&](Reservation& each, Link& one) { one.reserve(each, states, directions, kept); };
  room.add(static_cast<double>(sizes.workload.cycles) * Reservation::bytes_of<Link>(link));
}

void BackwardSmoother::add(Branches branches, Widening widening, ConstSpan mean, ConstSpan variance) {
  stack_roots(branches, mean, end_);
  if (records_ > 0) {
    Link& link = links_.emplace_back(std::move(spare_));
    spare_ = {};
    link.record = record_;
    link.time = time_;
    link.lost_variance = lost_variance_;
    link.end_mean.assign(mean.begin(), mean.end());
    merge_pasts(branches, link.start_mean, start_);
    regress(link);
    undo_widening(link, widening);
  }
  root_ = end_;
  compress(root_);
  mean_.assign(mean.begin(), mean.end());
  variance_.assign(variance.begin(), variance.end());
  record_ = -1;
}

void BackwardSmoother::set_truncated(const Pool<Component>& mixture) {
  lost_variance_.assign(variance_.size(), 0);
  const bool truncated = mixture.size() == 1 && mixture[0].root.cols() < rows().all();
  for (Index i = 0; truncated && i < std::ssize(variance_); ++i) {
    lost_variance_[i] = std::max(variance_[i] - squared_norm(mixture[0].root.row(i)), 0.0);
  }
}

/// The state of which the pivots so far explain the least, or nothing where they explain all.
std::optional<Index> BackwardSmoother::least_explained() {
  std::pair<double, Index> best{0, 0};
  for (Index i = 0; i < wide_.rows(); ++i)
    best = std::max(best, {sizes_[i] > 0 ? squared_norm(wide_.row(i)) / sizes_[i] : 0, -rows().state_of(i)});
  const double left = rows().largest(best.first);
  if (left <= explained) return std::nullopt;
  return static_cast<Index>(-rows().largest(best.first == left ? static_cast<double>(best.second) : -infinity));
}

// Gram-Schmidt with pivoting on the end's rows, carried through the start's. It squares nothing and inverts
// nothing singular, and its pivots are relative, so units do not matter.
void BackwardSmoother::regress(Link& link) {
  const Index states = end_.rows();
  const Index most = std::min(rows().all(), end_.cols());
  wide_ = end_;
  factors_.resize(2 * states, most);
  sizes_.resize(states);
  for (Index i = 0; i < states; ++i) sizes_[i] = squared_norm(end_.row(i));
  link.pivots.clear();
  for (Index j = 0; j < most; ++j) {
    const std::optional<Index> pivot = least_explained();
    if (!pivot) break;
    link.pivots.push_back(*pivot);
    rows().pick(std::array{*pivot}, wide_, moved_);
    const ConstSpan direction = moved_.row(0);
    const double length = squared_norm(direction);
    for (Index i = 0; i < 2 * states; ++i) {
      const Span row = i < states ? wide_.row(i) : start_.row(i - states);
      factors_(i, j) = dot(row, direction) / length;
      add_scaled(row, -factors_(i, j), direction);
    }
  }
  const Index directions = std::ssize(link.pivots);
  rows().pick(link.pivots, factors_.block(0, 0, states, directions), link.lower);
  link.gain.assign(factors_.block(states, 0, states, directions));
}

// Inflation acts as a noise between the last estimate x and the cycle's start s, so that
// x - m = (s - m) / w^2 + e, with e of covariance (1 - 1 / w^2) P.
void BackwardSmoother::undo_widening(Link& link, Widening widening) {
  const bool widened = rows().any(widening.factor > 1 || !widening.by_state.empty());
  const Index more = widened ? root_.cols() : 0;
  wide_.resize(start_.rows(), start_.cols() + more);
  align(context().system.model.angles, link.start_mean, mean_);
  for (Index i = 0; i < start_.rows(); ++i) {
    const double share = 1 / square(widening.at(i));
    copy_scaled(wide_.row(i), share, start_.row(i));
    if (!widened) continue;
    copy_scaled(wide_.row(i).last(more), std::sqrt(1 - share), root_.row(i));
    copy_scaled(link.gain.row(i), share, link.gain.row(i));
    link.start_mean[i] = mean_[i] + share * (link.start_mean[i] - mean_[i]);
    link.lost_variance[i] *= share;  // the rest of it is in P
  }
  compress(wide_);
  link.residual.assign(wide_);
}

void BackwardSmoother::compress(Matrix& root) {
  const Index states = root.rows();
  const Index most = most_columns();
  if (root.cols() <= most) return;
  if (keeps_every_column()) {
    narrow_.resize(states, states);
    triangularize_(root, narrow_);
  } else {
    sizes_.resize(states);
    for (Index i = 0; i < states; ++i) sizes_[i] = std::max(std::sqrt(squared_norm(root.row(i))), 1e-150);
    RankRule rule{most, most};
    solver_->truncate(rows(), {root}, sizes_, rule, narrow_);
  }
  root.assign(narrow_);
}

void BackwardSmoother::mark(double time) {
  if (records_ > 0 && time == time_) {
    links_.back().record = -1;  // a further row at the same time takes the record's place
  } else {
    ++records_;
  }
  record_ = records_ - 1;
  time_ = time;
  while (!links_.empty() &&
         links_.front().record < std::max<Index>(record_ - context().settings.smoother_lag.value_or(0), 0)) {
    spare_ = std::move(links_.front());
    links_.pop_front();
  }
}

void BackwardSmoother::transfer(Packet& packet) {
  Index count = std::ssize(links_);
  packet(count);
  for (Vector* values : {&mean_, &variance_, &lost_variance_}) rows().transfer(packet, *values);
  rows().transfer(packet, root_);
  packet(record_, time_, records_);
  links_.resize(count);
  if (!keeps_all()) history_from(0)(packet);
}

std::function<void(Packet&)> BackwardSmoother::history_from(Index first) {
  std::vector<Link*> links;  // as a deque grows, its iterators go stale but its items stay put
  for (Index k = first; k < std::ssize(links_); ++k) links.push_back(&links_[k]);
  return [links = std::move(links), own = &rows()](Packet& packet) {
    for (Link* link : links) link->transfer(packet, *own);
  };
}

void BackwardSmoother::step_back(const Link& link) {
  const Index directions = std::ssize(link.pivots);
  const Index cols = smoothed_root_.cols();
  Vector& mean = smoothed_.mean;
  align(context().system.model.angles, mean, link.end_mean);
  moved_.resize(directions, cols + 1);
  rows().pick(link.pivots, smoothed_root_, picked_);
  copy(moved_, picked_);
  add_scaled(mean, -1, link.end_mean);
  rows().pick(link.pivots, as_column(mean), picked_);
  copy(moved_.columns(cols, 1), picked_);
  for (Index j = 0; j < directions; ++j) {
    for (Index i = 0; i < j; ++i) add_scaled(moved_.row(j), -link.lower(j, i), moved_.row(i));
  }
  smoothed_root_.resize(link.gain.rows(), std::max(cols + link.residual.cols(), cols + 1));
  rows().multiply(smoothed_root_.columns(0, cols + 1), link.gain, moved_);
  for (Index i = 0; i < std::ssize(mean); ++i) mean[i] = link.start_mean[i] + smoothed_root_(i, cols);
  copy(smoothed_root_.columns(cols, link.residual.cols()), link.residual);

  smoothed_.std.resize(mean.size());
  for (Index i = 0; i < std::ssize(mean); ++i)
    smoothed_.std[i] = std::sqrt(squared_norm(smoothed_root_.row(i)) + link.lost_variance[i]);
  compress(smoothed_root_);
}

void BackwardSmoother::smooth(const Show& show, Index newest) {
  const auto show_as = [&](Index record, double time) {
    smoothed_.time = time;
    if (record >= 0 && record <= newest) show(record, finished(smoothed_, smoothed_root_));
  };
  smoothed_.mean = mean_;
  smoothed_.std = variance_;
  for (double& value : smoothed_.std) value = std::sqrt(value);
  smoothed_root_ = root_;
  show_as(record_, time_);
  for (std::size_t k = links_.size(); k-- > 0;) {
    const Link& link = links_[k];
    step_back(link);
    show_as(link.record, link.time);
  }
}

}  // namespace sutgsf
