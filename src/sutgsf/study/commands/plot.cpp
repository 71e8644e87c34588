#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "sutgsf/base/child_process.hpp"
#include "sutgsf/base/text.hpp"
#include "sutgsf/study/commands/commands.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

/// The build tree is laid out as an install is.
fs::path find_scripts() {
  fs::path folder = (fs::read_symlink("/proc/self/exe").parent_path() / SUTGSF_PLOT_FROM_PROGRAM).lexically_normal();
  if (!exists(folder / "__main__.py"))
    throw RunError(fmt::format("{} is missing; install the program with cmake --install", folder.string()));
  return folder;
}

bool has_modules(const std::string& python) {
  if (!is_runnable(python)) return false;
  ChildProcess probe;
  probe.start({python, "-c",
               "import sys, importlib.util as u; "
               "sys.exit(sys.version_info < (3, 9) or not (u.find_spec('matplotlib') and u.find_spec('netCDF4')))"},
              false, ChildProcess::Role::tool);
  return probe.wait(std::chrono::steady_clock::now() + std::chrono::minutes(1)) == 0;
}

/// An environment's or a system's modules belong to its own interpreter, which may not be the first on the path.
std::string find_python() {
  const char* chosen = std::getenv("SUTGSF_PYTHON");
  const std::string beside = fs::read_symlink("/proc/self/exe").replace_filename("python3");
  using Names = std::vector<std::string>;
  for (const std::string& python : chosen != nullptr ? Names{chosen} : Names{beside, "python3", "/usr/bin/python3"}) {
    if (has_modules(python)) return python;
  }
  throw RunError(fmt::format(
      "plot needs Python 3.9 with matplotlib and netCDF4, and {} lacks them. Install python3-matplotlib and "
      "python3-netcdf4, or name another interpreter in SUTGSF_PYTHON",
      quote(chosen != nullptr ? chosen : "python3")));
}

}  // namespace

void plot(const std::vector<std::string>& arguments, Team& team) {
  if (team.size() > 1) throw InputError("plot uses one process: run it without mpirun or srun");
  std::vector<std::string> command{find_python(), "-B", find_scripts()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  std::vector<char*> words(command.size() + 1);
  std::ranges::transform(command, words.begin(), [](std::string& word) { return word.data(); });
  execvp(words[0], words.data());
  throw RunError(fmt::format("{} cannot be started: {}", quote(command[0]), std::strerror(errno)));
}

}  // namespace sutgsf
