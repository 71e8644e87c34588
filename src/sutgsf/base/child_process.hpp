#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace sutgsf {

/// Whether a path, or a name on the PATH, is a program that may be run.
bool is_runnable(const std::string& program);
/// For a status from waitpid, such as "ended with exit code 1".
std::string describe_end(int status);

class Descriptor {
 public:
  Descriptor() = default;
  ~Descriptor() { reset(); }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int get() const { return number_; }
  void reset(int number = -1);

 private:
  int number_ = -1;
};

/// A scratch folder and the programs that run in it, one at a time. No process that they start outlives it, even
/// if this program is killed. Failures are RunErrors.
class ChildProcess {
 public:
  using Deadline = std::chrono::steady_clock::time_point;

  enum class Role : std::uint8_t {
    /// In the scratch folder.
    model,
    /// In our own working folder.
    tool,
    /// There too, and with the environment's settings for MPI.
    launcher,
  };

  ChildProcess();
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  const std::filesystem::path& folder() const { return folder_; }
  bool running() const { return child_ > 0; }

  /// No shell sees the arguments. With `piped`, standard input and output are for `exchange`.
  void start(const std::vector<std::string>& command, bool piped, Role role = Role::model);
  void signal(int number) const;
  /// Sends the request, and appends output to `reply` until it has `lines` lines or is `longest` bytes long.
  /// False where the output ends or the time runs out first.
  bool exchange(std::string_view request, std::size_t lines, std::size_t longest, Deadline deadline,
                std::string& reply);
  /// The status as waitpid gives it, or nothing where it still runs at the deadline.
  std::optional<int> wait(Deadline deadline);
  /// The end of what it wrote to standard error, and to standard output unless that is piped.
  std::string last_words();

 private:
  void read_log();

  std::filesystem::path folder_;
  pid_t guardian_ = -1;
  pid_t child_ = -1;
  Descriptor lifeline_, input_, output_, log_;
  std::string log_tail_;
};

}  // namespace sutgsf
