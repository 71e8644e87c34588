#pragma once

#include "sutgsf/io/case/case.hpp"
#include "sutgsf/layout/band_reader.hpp"

namespace sutgsf {

/// A twin's true state, and the model that moves it. Where a filter on several ranks has bands, it lies in those in
/// which they merge, and else on the leader. It has the same bits either way.
class Truth {
 public:
  /// Collective. Both must outlive it.
  Truth(Case& twin_case, Team& team);

  /// Collective. Runs the work on the ranks that have a part of it. All other calls belong in there.
  void with_holders(FunctionRef<> work);

  const std::shared_ptr<Rows>& rows() const { return rows_; }
  /// Of the own rows.
  Model& model() { return rows_->banded() ? band_model_ : system_.model; }
  Vector& values() { return values_; }

  /// `cycle` keys the noise, and is at most 0 in the spin-up. Throws RunError.
  void advance(double from, double to, Index cycle);
  /// The system's own network's values without errors, for the entries that `observed` gives.
  Vector observe(double time);
  const Network& network() const { return *network_; }
  const Entries& observed() const { return observed_; }

  /// Within Team::from_leader.
  Pieces pieces() { return reader_->pieces(); }

 private:
  void connect(const Settings& settings);

  System& system_;
  Team& team_;
  std::int64_t seed_;
  bool noisy_;
  Peers peers_;
  std::shared_ptr<Rows> rows_;
  Matrix storage_;
  Model band_model_;
  std::shared_ptr<Network> network_;
  Entries observed_;
  Vector values_;
  std::unique_ptr<BandReader> reader_;
};

}  // namespace sutgsf
