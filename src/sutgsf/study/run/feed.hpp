#pragma once

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// One row of observations. Only the leader's is filled in, except for the members that are said to be on every rank.
struct Row {
  double time = 0;
  Vector values;
  /// The values before `transform`, where the case has one.
  Vector untransformed;
  /// Empty unless the case takes error sizes from its file.
  Vector errors;
  /// Replaces `values` if the case has lists. Every rank has one, but only the leader's has entries.
  std::optional<ObservationList> list;
  /// Replaces `values` if each rank takes only its own part of a row. Every rank has it.
  std::optional<ObservationSet> in_parts;
  /// The true state, in a twin experiment. It may be read only within Team::from_leader.
  Pieces truth;
  /// Whether the next row has a later time.
  bool ends_time = true;
};

/// A case's observations in order, from its file or from its twin's truth. Every rank has one.
class Feed {
 public:
  virtual ~Feed() = default;
  /// Reads the next row, and returns false if there is none. It is collective.
  virtual bool next(Row& row) = 0;
  /// The number of distinct times in the whole run.
  virtual Index times() const = 0;
  /// Saves the feed's position to a checkpoint, or restores it. Call it within Team::from_leader. In restoring, it
  /// throws InputError if the rows up to that position have changed.
  virtual void transfer(Packet& packet) = 0;
};

/// Collective. The team must outlive it. A twin moves the case's prior to where its truth stands after the spin-up,
/// unless it is to go on from a checkpoint.
std::unique_ptr<Feed> make_feed(Case& run_case, Team& team, bool resuming = false);

/// A feed for a single rank, with the values as the file has them, before any transform.
std::unique_ptr<Feed> make_raw_feed(Case& run_case);
/// A feed for a single rank, with the values after the case's transform.
std::unique_ptr<Feed> make_lone_feed(Case& run_case);

}  // namespace sutgsf
