#pragma once

#include <string_view>

namespace sutgsf {

/// To standard output at once, so that a log is up to date.
void say(std::string_view text);
/// One line on standard error.
void warn(std::string_view text);

/// For a caller that reports by itself: silences both, and the progress.
void set_quiet(bool quiet);
bool is_quiet();

}  // namespace sutgsf
