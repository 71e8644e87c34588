#pragma once

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// The leader's counts, but for what is said to be on every rank.
struct Row {
  double time = 0;
  Vector values;
  /// The values before `transform`, where the case has one.
  Vector untransformed;
  /// Empty unless the case takes error sizes from its file.
  Vector errors;
  /// In place of the values, where the case has lists. Every rank has one.
  std::optional<ObservationList> list;
  /// In place of the values, where the case reads rows in parts. Every rank has it.
  std::optional<ObservationSet> in_parts;
  /// In a twin alone, within Team::from_leader.
  Pieces truth;
  /// Whether the next row has a later time.
  bool ends_time = true;
};

/// A case's observations in order, from its file or from its twin's truth. Every rank has one.
class Feed {
 public:
  virtual ~Feed() = default;
  /// Collective. False after the last row.
  virtual bool next(Row& row) = 0;
  /// Distinct times in all.
  virtual Index times() const = 0;
  /// Within Team::from_leader: where it stands, for a checkpoint. In reading, it throws InputError where the rows up
  /// to there have changed.
  virtual void transfer(Packet& packet) = 0;
};

/// Collective. The team must outlive it. A twin moves the case's prior to where its truth stands after the spin-up,
/// unless it is to go on from a checkpoint.
std::unique_ptr<Feed> make_feed(Case& run_case, Team& team, bool resuming = false);

/// The values as the file has them, before any transform. It is for one rank alone.
std::unique_ptr<Feed> make_raw_feed(Case& run_case);
/// The same after the transform.
std::unique_ptr<Feed> make_lone_feed(Case& run_case);

}  // namespace sutgsf
