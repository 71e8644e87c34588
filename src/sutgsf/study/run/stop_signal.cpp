#include "sutgsf/study/run/stop_signal.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdlib>

namespace sutgsf {
namespace {

constinit std::atomic<int> received = 0;
bool (*caller_asks)() = nullptr;
bool asked = false;

void handle_both(void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigset_t both;
  sigemptyset(&both);
  for (const int signal : {SIGUSR1, SIGTERM}) {
    sigaction(signal, &action, nullptr);
    sigaddset(&both, signal);
  }
  sigprocmask(SIG_UNBLOCK, &both, nullptr);  // a sweep starts its runs with USR1 held back until here
}

}  // namespace

void catch_stop_signals() {
  handle_both([](int signal) { received = signal; });
}

void release_stop_signals() {
  handle_both(SIG_DFL);
  if (received != 0) std::raise(received);
}

void ask_to_stop_with(bool (*asks)()) {
  caller_asks = asks;
  asked = false;
}

bool stop_requested(bool looks_for_file) {
  using Clock = std::chrono::steady_clock;
  static Clock::time_point next_look;
  if (!asked && Clock::now() >= next_look) {
    next_look = Clock::now() + std::chrono::milliseconds(100);
    const char* file = looks_for_file ? std::getenv("SUTGSF_STOP_FILE") : nullptr;
    asked = (file != nullptr && access(file, F_OK) == 0) || (caller_asks != nullptr && caller_asks());
  }
  return asked || received != 0;
}

}  // namespace sutgsf
