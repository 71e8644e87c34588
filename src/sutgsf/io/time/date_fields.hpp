#pragma once

#include "sutgsf/io/time/calendar.hpp"

namespace sutgsf {

/// One date, read in one format.
struct ScannedDate {
  Instant instant = 0;
  int year = 0;
  /// The name of the time zone, if its offset is unknown or ambiguous; `instant` is then the local time. Otherwise
  /// empty.
  std::string zone = {};
};

std::optional<ScannedDate> scan_date(const std::string& text, const std::string& format, Calendar calendar);

/// Resolves an ambiguous zone such as CST, if another date of the column, `other_text`, has its partner CDT. Returns
/// the zone's seconds ahead of UTC, or nothing if the partner is absent.
std::optional<Instant> offset_beside(const std::string& zone, const std::string& other_text);

}  // namespace sutgsf
