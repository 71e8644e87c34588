#include <csignal>
#include <cstdio>

#include "command_line.hpp"
#include "sutgsf/parallel/world.hpp"
#include "sutgsf/study/run/stop_signal.hpp"

namespace {

int report(const std::exception& error, bool speaks, int code) {
  std::fflush(stdout);
  if (speaks) std::fprintf(stderr, "sutgsf: %s\n", error.what());
  return code;
}

// Ahead of the shared libraries' own start-up, during which a signal would still end the program.
[[gnu::used, gnu::section(".preinit_array")]] void (*const catch_early)() = sutgsf::catch_stop_signals;

}  // namespace

int main(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then an error, as a full disk is
  sutgsf::World world;
  try {
    return sutgsf::execute(argc, argv, world.team()) == sutgsf::Ending::stopped ? sutgsf::exit_stopped : 0;
  } catch (const sutgsf::InputError& error) {
    return report(error, world.team().is_leader(), sutgsf::exit_bad_input);
  } catch (const sutgsf::RunError& error) {
    return report(error, world.team().is_leader(), sutgsf::exit_run_failed);
  } catch (const std::exception& error) {
    // The ranks have not agreed on this one, and the others would wait for ever.
    world.abort(report(error, true, sutgsf::exit_run_failed));
  }
}
