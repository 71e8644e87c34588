#pragma once

#include <string_view>

namespace sutgsf {

/// Writes to standard output and flushes it, so that a log is always up to date.
void say(std::string_view text);
/// Writes a one-line warning to standard error.
void warn(std::string_view text);

/// Silences `say`, `warn` and the progress display, for a caller that does its own reporting.
void set_quiet(bool quiet);
bool is_quiet();

}  // namespace sutgsf
