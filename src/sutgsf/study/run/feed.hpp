#pragma once

#include "sutgsf/base/packet.hpp"
#include "sutgsf/io/case/case.hpp"

namespace sutgsf {

struct Row {
  double time = 0;
  Vector values;
  /// The values before `transform`, where the case has one.
  Vector untransformed;
  /// Empty unless the case takes error sizes from its file.
  Vector errors;
  /// In place of the values, where the case has lists.
  std::optional<ObservationList> list;
  /// In a twin alone.
  Vector truth;
  /// Whether the next row has a later time.
  bool ends_time = true;
};

/// A case's observations in order, from its file or from its twin's truth. The leader alone has one.
class Feed {
 public:
  virtual ~Feed() = default;
  /// False after the last row.
  virtual bool next(Row& row) = 0;
  /// Distinct times in all.
  virtual Index times() const = 0;
  /// Where it stands, for a checkpoint.
  virtual void save(Packet& packet) = 0;
};

/// A twin moves the case's prior to where its truth stands after the spin-up. With `saved`, the feed goes on from a
/// checkpoint, and throws InputError where the rows up to there have changed.
std::unique_ptr<Feed> make_feed(Case& run_case, Packet* saved = nullptr);

/// The values as the file has them, before any transform.
std::unique_ptr<Feed> make_raw_feed(Case& run_case, Packet* saved = nullptr);

}  // namespace sutgsf
