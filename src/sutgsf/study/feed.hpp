#pragma once

#include "sutgsf/io/case.hpp"

namespace sutgsf {

struct Row {
  double time = 0;
  Vector values;
  /// Empty unless the case takes error sizes from its file.
  Vector errors;
  /// In a twin alone.
  Vector truth;
  /// Whether the next row has a later time.
  bool ends_time = true;
};

/// A case's observations in order, from its file or from its twin's truth. The root alone has one.
class Feed {
 public:
  virtual ~Feed() = default;
  /// False after the last row.
  virtual bool next(Row& row) = 0;
  /// Distinct times in all.
  virtual Index times() const = 0;
};

/// A twin moves the case's prior to where its truth stands after the spin-up.
std::unique_ptr<Feed> make_feed(Case& run_case);

/// The values as the file has them, before any transform.
std::unique_ptr<Feed> make_raw_feed(Case& run_case);

}  // namespace sutgsf
