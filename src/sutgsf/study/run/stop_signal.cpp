#include "sutgsf/study/run/stop_signal.hpp"

#include <atomic>
#include <csignal>

namespace sutgsf {
namespace {

constinit std::atomic<int> received = 0;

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

bool stop_requested() { return received != 0; }

}  // namespace sutgsf
