#include "sutgsf/base/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <sstream>

#include "sutgsf/error.hpp"

namespace sutgsf {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kept_log_bytes = 1500;

void open_pipe(Descriptor& reading, Descriptor& writing) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw RunError(fmt::format("no pipe to the model's program: {}", std::strerror(errno)));
  reading.reset(ends[0]);
  writing.reset(ends[1]);
}

/// Whether an environment variable was set by an MPI launcher for one of its ranks, rather than by the user.
bool is_for_a_rank(std::string_view entry) {
  const auto starts_with_any = [&](std::initializer_list<const char*> prefixes) {
    return std::ranges::any_of(prefixes, [&](const char* prefix) { return entry.starts_with(prefix); });
  };
  if (starts_with_any({"OMPI_MCA_ess=", "OMPI_MCA_ess_base", "OMPI_MCA_orte_",
                       "OMPI_MCA_pmix=", "OMPI_MCA_initial_wdir=", "OMPI_MCA_num_procs=", "OMPI_MCA_shmem_RUNTIME"}))
    return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
  return !starts_with_any({"OMPI_MCA_", "PMIX_MCA_", "OMPI_ALLOW"}) &&
         starts_with_any({"OMPI_", "PMIX_", "PRTE_LAUNCHED=", "PMI_", "PALS_",
                          "ALPS_APP_PE=", "MPIRUN_RANK=", "SLURM_STEP", "SUTGSF_STOP_FILE="});
}

/// Returns the environment without the launcher's variables, so that a program that uses MPI itself does not mistake
/// itself for one of our ranks.
std::vector<char*> environment_without_mpi() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!is_for_a_rank(*entry)) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

/// `streams` become standard input, output and error, with -1 for /dev/null. A `group` of 0 starts a new process group.
pid_t spawn(std::vector<std::string> command, const std::filesystem::path& folder, pid_t group,
            std::array<int, 3> streams, bool launcher = false) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream) {
    if (streams[stream] < 0) {
      posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    } else {
      posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    }
  }
#if __GLIBC_PREREQ(2, 29)
  if (!folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
#else
  if (!folder.empty()) command.insert(command.begin(), {"/bin/sh", "-c", R"(cd -- "$0" && exec "$@")", folder});
#endif
#if __GLIBC_PREREQ(2, 34)
  posix_spawn_file_actions_addclosefrom_np(&actions, 3);
#endif
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t restored;
  sigemptyset(&restored);
  sigaddset(&restored, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &restored);
  // SLURM sends its warning signal to every process of a job. It must not end a model in the middle of the last cycle.
  sigset_t held_back;
  sigemptyset(&held_back);
  sigaddset(&held_back, SIGUSR1);
  posix_spawnattr_setsigmask(&attributes, &held_back);
  posix_spawnattr_setpgroup(&attributes, group);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);

  std::vector<char*> arguments(command.size() + 1);
  std::ranges::transform(command, arguments.begin(), [](std::string& word) { return word.data(); });
  pid_t process = -1;
  const int error = posix_spawnp(&process, arguments[0], &actions, &attributes, arguments.data(),
                                 launcher ? environ : environment_without_mpi().data());
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw RunError(fmt::format("'{}' cannot be started: {}", command[0], std::strerror(error)));
  return process;
}

/// Appends the bytes that are ready to `text`, and closes the descriptor at the end of the stream.
void drain(Descriptor& from, std::string& text) {
  std::array<char, 65536> buffer;
  const ssize_t count = read(from.get(), buffer.data(), buffer.size());
  if (count > 0) text.append(buffer.data(), count);
  if (count == 0) from.reset();
}

bool has_ended(pid_t process) {
  siginfo_t info{};
  return waitid(P_PID, process, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

}  // namespace

bool is_runnable(const std::string& program) {
  if (program.find('/') != std::string::npos) return access(program.c_str(), X_OK) == 0;
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "/bin:/usr/bin");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!program.empty() && access((std::filesystem::path(folder) / program).c_str(), X_OK) == 0) return true;
  }
  return false;
}

std::string describe_end(int status) {
  return WIFSIGNALED(status)
             ? fmt::format("was killed by signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)))
             : fmt::format("ended with exit code {}", WEXITSTATUS(status));
}

void Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
}

ChildProcess::ChildProcess() {
  std::signal(SIGPIPE, SIG_IGN);  // writing to a dead program must give an error, and not kill this process
  std::string pattern = absolute(std::filesystem::temp_directory_path()) / "sutgsf-model-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr)
    throw RunError(fmt::format("{}: cannot be made: {}", pattern, std::strerror(errno)));
  folder_ = pattern;
  // The guardian is a shell that leads the process group. When our end of its pipe closes, for whatever reason, it
  // removes the folder and kills the group.
  Descriptor far_end;
  open_pipe(far_end, lifeline_);
  guardian_ = spawn({"/bin/sh", "-c", R"(trap '' TERM INT HUP USR1; read -r _; rm -rf -- "$1"; kill -s KILL 0)",
                     "sutgsf-guardian", pattern},
                    "/", 0, {far_end.get(), -1, -1});
}

ChildProcess::~ChildProcess() {
  // Closing its standard input tells a long-lived program to finish.
  const bool asked = input_.get() >= 0;
  input_.reset();
  if (running() && asked) wait(Clock::now() + std::chrono::seconds(1));
  kill(-guardian_, SIGKILL);
  if (running()) {
    kill(child_, SIGKILL);
    waitpid(child_, nullptr, 0);
  }
  waitpid(guardian_, nullptr, 0);
  std::error_code ignored;
  remove_all(folder_, ignored);
}

void ChildProcess::start(const std::vector<std::string>& command, bool piped, Role role) {
  Descriptor its_input;
  Descriptor its_output;
  Descriptor its_log;
  open_pipe(log_, its_log);
  if (piped) {
    open_pipe(its_input, input_);
    open_pipe(output_, its_output);
  }
  for (const Descriptor* own : {&log_, &input_, &output_}) fcntl(own->get(), F_SETFL, O_NONBLOCK);
  log_tail_.clear();
  child_ = spawn(command, role == Role::model ? folder_ : "", guardian_,
                 {its_input.get(), piped ? its_output.get() : its_log.get(), its_log.get()}, role == Role::launcher);
}

void ChildProcess::signal(int number) const {
  if (running()) kill(child_, number);
}

void ChildProcess::read_log() {
  drain(log_, log_tail_);
  if (log_tail_.size() > kept_log_bytes) log_tail_.erase(0, log_tail_.size() - kept_log_bytes);
}

// Writing and reading are interleaved, since a program may answer each line as it comes and either pipe could fill up.
bool ChildProcess::exchange(std::string_view request, std::size_t lines, std::size_t longest, Deadline deadline,
                            std::string& reply) {
  std::size_t received = 0;
  while ((received < lines || !request.empty()) && reply.size() < longest) {
    if (output_.get() < 0 || Clock::now() >= deadline) return false;
    std::array<pollfd, 3> ready{
        {{request.empty() ? -1 : input_.get(), POLLOUT, 0}, {output_.get(), POLLIN, 0}, {log_.get(), POLLIN, 0}}};
    // A process that the program started may hold the pipes open after the program has died.
    if (poll(ready.data(), ready.size(), 100) == 0 && has_ended(child_)) return false;
    if (ready[0].revents != 0) {
      const ssize_t sent = write(input_.get(), request.data(), request.size());
      request.remove_prefix(sent >= 0 ? sent : errno == EPIPE ? std::ssize(request) : 0);
    }
    if (ready[1].revents != 0) {
      const std::size_t before = reply.size();
      drain(output_, reply);
      received += std::ranges::count(std::string_view(reply).substr(before), '\n');
    }
    if (ready[2].revents != 0) read_log();
  }
  return true;
}

std::optional<int> ChildProcess::wait(Deadline deadline) {
  for (long pause = 50'000;; pause = std::min(2 * pause, 20'000'000L)) {
    int status = 0;
    if (waitpid(child_, &status, WNOHANG) == child_) {
      child_ = -1;
      return status;
    }
    if (Clock::now() >= deadline) return std::nullopt;
    pollfd ready{log_.get(), POLLIN, 0};
    const timespec nap{0, pause};
    if (ppoll(&ready, 1, &nap, nullptr) > 0) {
      read_log();
      pause = 25'000;
    }
  }
}

std::string ChildProcess::last_words() {
  read_log();
  std::string words = log_tail_.substr(0, log_tail_.find_last_not_of(" \r\n") + 1);
  std::ranges::replace_if(
      words, [](unsigned char letter) { return letter < 0x20 && letter != '\n' && letter != '\t'; }, ' ');
  return words;
}

}  // namespace sutgsf
