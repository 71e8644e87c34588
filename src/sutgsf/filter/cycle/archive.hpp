#pragma once

#include "sutgsf/filter/smoother/smoother.hpp"
#include "sutgsf/layout/band_reader.hpp"

namespace sutgsf {

/// What the leader may ask of a filter between cycles, within Team::from_leader: its smoothed estimates, and all that
/// it has to store. In bands the other ranks do their part in a remote call, and their rows stream through the leader.
class Archive {
 public:
  using Content = std::function<void(Packet&)>;
  using Show = std::function<void(Index record, const WholeEstimate&)>;

  /// Made on every rank. `smoother` may be null. `state` transfers the filter.
  Archive(Team& team, Rows& rows, Smoother* smoother, const Content& state);

  /// Writes or reads the filter's state, as the packet does.
  void transfer(Packet& file) { state_(file); }

  bool smooths() const { return smoother_ != nullptr; }
  /// These four do what the Smoother's members of the same names do.
  void smooth(const Show& show, Index newest);
  bool lag_is_full() const { return smoother_->lag_is_full(); }
  Index history_length() const { return smoother_->history_length(); }
  Content history_from(Index first);
  /// Whether another thread may call what `history_from` returns.
  bool history_is_here() const { return !rows_.banded(); }

 private:
  /// Collective. Only the leader has a `show`.
  void smooth_in_bands(const Show& show, Index newest);

  Team& team_;
  Rows& rows_;
  Smoother* smoother_;
  BandTransfer state_, history_;
  Estimate smoothed_;
  BandReader mean_{team_, rows_, smoothed_.mean};
  BandReader std_{team_, rows_, smoothed_.std};
  RemoteCall smoothing_;
};

}  // namespace sutgsf
