#pragma once

#include <deque>
#include <functional>

#include "sutgsf/filter/context.hpp"
#include "sutgsf/math/roots.hpp"
#include "sutgsf/math/truncation.hpp"

namespace sutgsf {

/// A Rauch-Tung-Striebel smoother on roots. Each cycle's update also gives the joint posterior of its start and
/// its end, and from that the start as a linear function of the end. Going back along these needs no model run.
class Smoother {
 public:
  explicit Smoother(const Context& context) : context_(context), predict_(context.system.model) {}

  /// Its links are counted, and allocated one by one as the cycles come.
  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape);

  /// Adds a cycle. The branches' start states were drawn from the last estimate's root times `widening`.
  void add(Branches branches, Widening widening, ConstSpan mean, ConstSpan variance);
  /// What truncation left of the estimate that was added last.
  void set_truncated(const Pool<Component>& mixture);
  /// Makes the last cycle's end a record, and forgets those that are more than the lag before it.
  void mark(double time);

  /// Shows the time, mean and std of the records within the lag, newest first, given everything so far. Records
  /// count the distinct times from 0, and those after `newest` are passed over.
  void smooth(const std::function<void(Index record, const Estimate&)>& show, Index newest = INT64_MAX);
  /// Whether the oldest record has its whole lag.
  bool lag_is_full() const { return records_ > context_.settings.smoother_lag.value_or(0); }

  /// All but the history.
  void transfer(Packet& packet);
  /// Over the whole series, the links of a time that is over never change again. With a fixed lag there is none.
  Index history_length() const { return keeps_all() ? std::ssize(links_) : 0; }
  /// What transfers the links from `first` to the present end, also on another thread while more are added.
  /// To read them, call `transfer` before.
  std::function<void(Packet&)> history_from(Index first);

 private:
  /// start = start_mean + gain L^-1 (end - end_mean)[pivots] + residual z, and a variance that no direction holds.
  struct Link {
    Vector start_mean, end_mean, lost_variance;
    std::vector<Index> pivots;
    Matrix lower, gain, residual;
    /// The record at its start, or -1.
    Index record = -1;
    double time = 0;

    void reserve(Reservation& room, Index states, Index directions, Index residuals) {
      room.lists(states, start_mean, end_mean, lost_variance);
      room.lists(directions, pivots);
      room(lower, directions, directions);
      room(gain, states, directions);
      room(residual, states, residuals);
    }
    void transfer(Packet& packet) {
      packet(start_mean, end_mean, lost_variance, pivots, gain, residual, record, time);
      lower.resize(gain.cols(), gain.cols());
      for (Index j = 1; j < lower.rows(); ++j) packet.block(lower.block(j, 0, 1, j));  // the rest is never read
    }
  };

  bool keeps_all() const { return context_.settings.smoother_lag == Options::whole_series; }
  void regress(Link& link);
  void undo_widening(Link& link, Widening widening);
  void step_back(const Link& link);
  Index most_columns(Index states) const { return std::min(states, 2 * context_.settings.rank_rule.max_rank); }
  void compress(Matrix& root);

  Context context_;
  Predictor predict_;
  Prediction prediction_;
  std::deque<Link> links_;
  Link spare_;
  /// The newest estimate, and its record or -1.
  Vector mean_, variance_, lost_variance_;
  Matrix root_;
  Index record_ = -1;
  double time_ = 0;
  Index records_ = 0;

  Matrix end_, start_, factors_, wide_, moved_, narrow_;
  Vector sizes_;
  Estimate smoothed_, shown_;
  Matrix smoothed_root_;
  Triangularizer triangularize_;
  Truncation truncation_;
};

}  // namespace sutgsf
