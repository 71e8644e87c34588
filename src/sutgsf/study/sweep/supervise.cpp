#include "sutgsf/study/sweep/supervise.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/run/stop_signal.hpp"

namespace sutgsf {
namespace {

using Clock = std::chrono::steady_clock;

/// Returns the program's own error message, without a launcher's banner. If there is none, it returns how the program
/// ended, with its last output.
std::string cause_of(int status, const std::string& last_words) {
  const std::string lines = "\n" + last_words;
  constexpr std::string_view mark = "\nsutgsf: ";
  std::size_t start = lines.rfind(mark);
  if (start != std::string::npos && lines.substr(start + mark.size()).starts_with("warning: "))
    start = std::string::npos;
  if (start != std::string::npos && WIFEXITED(status)) {
    std::string message = lines.substr(start + mark.size());
    if (constexpr std::string_view flag = "--set "; message.starts_with(flag)) message.erase(0, flag.size());
    return message.substr(0, message.find("\n---"));
  }
  return fmt::format("the run {}{}", describe_end(status), WIFEXITED(status) ? ":" + lines : "");
}

}  // namespace

Supervised supervise(const std::vector<std::string>& command, bool launched, std::optional<double> timeout) {
  if (stop_requested()) return {.stopped = true};
  ChildProcess child;
  child.start(command, false, launched ? ChildProcess::Role::launcher : ChildProcess::Role::tool);
  const Clock::time_point start = Clock::now();
  std::optional<int> status;
  for (bool told = false; !status; status = child.wait(Clock::now() + std::chrono::milliseconds(100))) {
    if (stop_requested() && !std::exchange(told, true)) child.signal(launched ? SIGTERM : SIGUSR1);
    if (timeout && std::chrono::duration<double>(Clock::now() - start).count() > *timeout)
      return {.failure = fmt::format("the run took longer than sweep.timeout, {} s", *timeout)};
  }
  if (*status == 0) return {};
  if (stop_requested() || (WIFEXITED(*status) && WEXITSTATUS(*status) == exit_stopped)) return {.stopped = true};
  return {.failure = cause_of(*status, child.last_words())};
}

}  // namespace sutgsf
