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
/// Describes a status from waitpid in words, such as "ended with exit code 1".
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
    /// The program runs in the scratch folder.
    model,
    /// The program runs in our own working folder.
    tool,
    /// The program runs in our own working folder and, unlike the others, inherits MPI's environment variables.
    launcher,
  };

  ChildProcess();
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  const std::filesystem::path& folder() const { return folder_; }
  bool running() const { return child_ > 0; }

  /// Starts the command without a shell. With `piped`, its standard input and output are connected to `exchange`.
  void start(const std::vector<std::string>& command, bool piped, Role role = Role::model);
  void signal(int number) const;
  /// Sends the request, and appends the program's output to `reply` until that has `lines` lines or is `longest` bytes
  /// long. Returns false if the output ends or the deadline passes first.
  bool exchange(std::string_view request, std::size_t lines, std::size_t longest, Deadline deadline,
                std::string& reply);
  /// Waits for the program to end. Returns its status from waitpid, or nothing if it still runs at the deadline.
  std::optional<int> wait(Deadline deadline);
  /// Returns the last text that the program wrote to standard error, and to standard output unless that is piped.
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
