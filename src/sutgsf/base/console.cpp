#include "sutgsf/base/console.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cstdio>

namespace sutgsf {
namespace {

std::atomic<bool> silenced = false;

}  // namespace

void say(std::string_view text) {
  if (silenced) return;
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
}

void warn(std::string_view text) {
  if (silenced) return;
  std::fflush(stdout);
  fmt::print(stderr, "sutgsf: warning: {}\n", text);
}

void set_quiet(bool quiet) { silenced = quiet; }
bool is_quiet() { return silenced; }

}  // namespace sutgsf
