#pragma once

#include <deque>

#include "sutgsf/filter/mixture/solver.hpp"
#include "sutgsf/filter/smoother/smoother.hpp"
#include "sutgsf/math/roots.hpp"

namespace sutgsf {

/// A Rauch-Tung-Striebel smoother on roots. Each cycle's update also gives the joint posterior of its start and
/// its end, and from that the start as a linear function of the end. Going back along these needs no model run.
class BackwardSmoother final : public Smoother {
 public:
  using Smoother::Smoother;

  /// Its links are counted, and allocated one by one as the cycles come.
  void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) override;
  void add(Branches branches, Widening widening, ConstSpan mean, ConstSpan variance) override;
  void set_truncated(const Pool<Component>& mixture) override;
  void mark(double time) override;
  void smooth(const Show& show, Index newest) override;
  Index records() const override { return records_; }
  void transfer(Packet& packet) override;
  /// Over the whole series, the links of a time that is over never change again. A fixed lag has no such history.
  Index history_length() const override { return keeps_all() ? std::ssize(links_) : 0; }
  std::function<void(Packet&)> history_from(Index first) override;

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
    void transfer(Packet& packet, Rows& rows) {
      for (Vector* values : {&start_mean, &end_mean, &lost_variance}) rows.transfer(packet, *values);
      packet(pivots);
      for (Matrix* values : {&gain, &residual}) rows.transfer(packet, *values);
      packet(record, time);
      lower.resize(gain.cols(), gain.cols());
      for (Index j = 1; j < lower.rows(); ++j) packet.block(lower.block(j, 0, 1, j));  // the rest is never read
    }
  };

  bool keeps_all() const { return context().settings.smoother_lag == Options::whole_series; }
  std::optional<Index> least_explained();
  void regress(Link& link);
  void undo_widening(Link& link, Widening widening);
  void step_back(const Link& link);
  Index most_columns() const { return std::min(context().whole.states, 2 * context().settings.rank_rule.max_rank); }
  bool keeps_every_column() const { return most_columns() == context().whole.states && !context().settings.banded; }
  void compress(Matrix& root);

  std::deque<Link> links_;
  Link spare_;
  /// The newest estimate, and its record or -1.
  Vector mean_, variance_, lost_variance_;
  Matrix root_;
  Index record_ = -1;
  double time_ = 0;
  Index records_ = 0;

  Matrix end_, start_, factors_, wide_, moved_, picked_, narrow_;
  Vector sizes_;
  Estimate smoothed_;
  Matrix smoothed_root_;
  Triangularizer triangularize_;
  std::unique_ptr<Solver> solver_ = make_own_solver(context().settings);
};

}  // namespace sutgsf
