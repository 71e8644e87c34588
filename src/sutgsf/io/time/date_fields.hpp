#pragma once

#include "sutgsf/io/time/calendar.hpp"

namespace sutgsf {

/// One date, read in one format.
struct ScannedDate {
  Instant instant = 0;
  int year = 0;
  /// A zone's name whose offset is not known, or not the same everywhere. The instant is then the local one.
  std::string zone = {};
};

std::optional<ScannedDate> scan_date(const std::string& text, const std::string& format, Calendar calendar);

/// Seconds ahead of UTC, for a name such as CST that only its partner in the same column, CDT, makes certain.
std::optional<Instant> offset_beside(const std::string& zone, const std::string& other_text);

}  // namespace sutgsf
