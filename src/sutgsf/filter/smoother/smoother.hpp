#pragma once

#include <functional>

#include "sutgsf/filter/core/context.hpp"

namespace sutgsf {

/// Brings later observations to bear on earlier times, on the ranks that merge and with no further model run.
class Smoother {
 public:
  using Show = std::function<void(Index record, const Estimate&)>;

  explicit Smoother(const Context& context) : context_(context), predict_(context.system.model, context.rows) {}
  virtual ~Smoother() = default;

  virtual void reserve(Reservation& room, const Sizes& sizes, const OutcomeShape& shape) = 0;

  /// Sets the split's past, where the components are to update one.
  virtual void add_past(const Plan& /*plan*/, Widening /*widening*/, Split& /*parts*/) {}
  /// Adds a cycle, which started from the last estimate's root times `widening`.
  virtual void add(Branches branches, Widening widening, ConstSpan mean, ConstSpan variance) = 0;
  /// Takes what the truncation has left of the estimate that was added last.
  virtual void set_truncated(const Pool<Component>& mixture) = 0;
  /// Makes the last cycle's end a record, and forgets those that are more than the lag before it.
  virtual void mark(double time) = 0;

  /// Shows the time, mean and std of the records within the lag, newest first, given everything so far. Records
  /// count the distinct times from 0, and those after `newest` are passed over.
  virtual void smooth(const Show& show, Index newest) = 0;
  virtual Index records() const = 0;
  /// Whether the oldest record has its whole lag.
  bool lag_is_full() const { return records() > context_.settings.smoother_lag.value_or(0); }

  /// Transfers all but the history, which is the items that never change again, which a checkpoint writes only once.
  virtual void transfer(Packet& packet) = 0;
  virtual Index history_length() const { return 0; }
  /// Returns what transfers the history from `first` to the present end, also on another thread while more is added.
  /// To read it, call `transfer` before.
  virtual std::function<void(Packet&)> history_from(Index /*first*/) {
    return [](Packet& /*packet*/) {};
  }

 protected:
  const Context& context() const { return context_; }
  Rows& rows() const { return context_.rows; }
  /// Returns the estimate with its angles wrapped and within its bounds. On the leader it has the observed quantities
  /// too.
  const Estimate& finished(const Estimate& smoothed, ConstView root);

 private:
  Context context_;
  Predictor predict_;
  Prediction prediction_;
  Matrix deviations_;
  Estimate shown_;
};

std::unique_ptr<Smoother> make_smoother(const Context& context);

/// The smoother for a local analysis, which no regression on the whole state can undo. Earlier states ride along on the
/// root's columns, and each domain's transform updates them too, as in an ensemble Kalman smoother.
std::unique_ptr<Smoother> make_forward_smoother(const Context& context);

}  // namespace sutgsf
