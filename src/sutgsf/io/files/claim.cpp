#include "sutgsf/io/files/claim.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <condition_variable>
#include <csignal>
#include <optional>
#include <random>
#include <vector>

#include "sutgsf/io/files/text_writer.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto pulse_interval = 200ms;
constexpr auto silence_of_the_dead = 20s;

/// Returns the suffix of this process's claim names. Claims with the same suffix share its host and PID namespace.
std::string host_suffix() {
  std::array<char, 128> host{};
  gethostname(host.data(), host.size() - 1);
  struct stat space{};
  stat("/proc/self/ns/pid", &space);
  return fmt::format("@{}-{}", host.data(), space.st_ino);
}

bool has_ended_here(const std::string& name) {
  const auto process = static_cast<pid_t>(std::strtol(name.c_str(), nullptr, 10));
  return name.ends_with(host_suffix()) && process > 0 && kill(process, 0) != 0 && errno == ESRCH;
}

/// Returns a claim's heartbeat, or nothing if its file is gone. Opening the file bypasses a network file system's
/// cache.
std::optional<std::string> pulse_of(const fs::path& claim) {
  std::ifstream file(claim);
  std::string pulse;
  if (!file && !exists(claim)) return std::nullopt;
  file >> pulse;
  return pulse;
}

/// Waits until the rival's heartbeat changes, its file disappears, or it proves dead. A dead rival's file is removed.
bool is_alive(const fs::path& rival) {
  const std::optional<std::string> first = pulse_of(rival);
  const auto deadline = std::chrono::steady_clock::now() + silence_of_the_dead;
  while (!has_ended_here(rival.filename()) && std::chrono::steady_clock::now() < deadline) {
    const std::optional<std::string> now = pulse_of(rival);
    if (!now || now != first) return now.has_value();
    std::this_thread::sleep_for(10ms);
  }
  fs::remove(rival);
  return false;
}

}  // namespace

std::unique_ptr<Claim> Claim::take(const fs::path& folder, bool shared, bool waits) {
  for (std::random_device random;; std::this_thread::sleep_for(1ms * (random() % 50))) {
    const fs::path own =
        folder / fmt::format("{}-{}-{:08x}{}", getpid(), shared ? "shared" : "alone", random(), host_suffix());
    auto claim = std::make_unique<Claim>(own);
    std::vector<fs::path> rivals;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      const bool shares = shared && entry.path().filename().string().find("-shared-") != std::string::npos;
      if (entry.path() != own && !shares) rivals.push_back(entry);
    }
    if (rivals.empty()) {
      claim->start_pulse();
      return claim;
    }
    claim.reset();
    if (std::ranges::any_of(rivals, is_alive) && !waits) return nullptr;
  }
}

Claim::Claim(fs::path own) : own_(std::move(own)) {
  // The last process to release its claim removes the folder, and may do so between these two calls.
  for (int tries = 0; tries < 100; ++tries) {
    mkdir(own_.parent_path().c_str(), 0777);
    if (std::ofstream(own_)) return;
  }
  throw write_error(own_);
}

Claim::~Claim() {
  pulse_ = {};
  unlink(own_.c_str());
  rmdir(own_.parent_path().c_str());
}

void Claim::start_pulse() {
  pulse_ = std::jthread([own = own_](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any idle;
    for (std::uint64_t beat = 0; !stop.stop_requested(); ++beat) {
      std::fstream(own, std::ios::in | std::ios::out) << beat;
      idle.wait_for(lock, stop, pulse_interval, [] { return false; });
    }
  });
}

}  // namespace sutgsf
