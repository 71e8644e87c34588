#include "sutgsf/study/run/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "sutgsf/base/console.hpp"

namespace sutgsf {
namespace {

bool writes_to_terminal() {
  const char* kind = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || (kind != nullptr && std::string_view(kind) == "dumb")) return false;
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  // mpirun gives each rank a pseudo-terminal even when its own output goes to a file.
  std::error_code ignored;
  const std::string target = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", getppid()), ignored);
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

std::string duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Progress::Progress(Index total, Index earlier)
    : total_(total), earlier_(earlier), terminal_(writes_to_terminal()), shown_tenth_(10 * earlier / total) {}

Progress::~Progress() {
  if (terminal_ && shown_at_ >= 0) std::fputs("\n", stdout);
  std::fflush(stdout);
}

void Progress::update(Index done, double spread) {
  constexpr Index bar_width = 24;
  const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
  const Index tenth = 10 * done / total_;
  const bool due =
      terminal_ ? elapsed > shown_at_ + 0.1 || done == total_ : tenth > shown_tenth_ || elapsed > shown_at_ + 60;
  if (!due || is_quiet()) return;
  shown_at_ = elapsed;
  shown_tenth_ = tenth;
  const std::string status =
      fmt::format("cycle {}/{}, spread {:.3g}, {} left", done, total_, spread,
                  duration(elapsed * static_cast<double>(total_ - done) / static_cast<double>(done - earlier_)));
  const std::string line =
      terminal_ ? fmt::format("\r[{:<{}}] {}\x1b[K", std::string(bar_width * done / total_, '#'), bar_width, status)
                : "  " + status + "\n";
  std::fputs(line.c_str(), stdout);
  std::fflush(stdout);
}

}  // namespace sutgsf
