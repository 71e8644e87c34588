#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cstdio>

#include "sutgsf/parallel/world.hpp"
#include "sutgsf/study/commands.hpp"

namespace {

using sutgsf::Request;

constexpr int exit_bad_input = 2;
constexpr int exit_run_failed = 3;

constexpr const char* example = R"(Example. Save this twin experiment as lorenz.toml:

  model = {type = "lorenz96", size = 40, dt = 0.05}
  prior = {mean = 8, variance = 1}
  twin = {cycles = 1000, spin_up = 20, burn_in = 200}
  observation_noise = {variance = 1}
  filter = {components = 2, inflation = 0.01}

Then:

  sutgsf check lorenz.toml
  mpirun -n 2 sutgsf run lorenz.toml -o results --set twin.cycles=500

Exit codes: 0 done, 2 bad input, 3 the run failed.)";

CLI::App* add_command(CLI::App& app, const char* name, const char* job, Request& request) {
  CLI::App* command = app.add_subcommand(name, job);
  command->add_option("case", request.case_file, "The case file")->required()->type_name("CASE.toml");
  command->add_option("--set", request.overrides, "Change a key, such as filter.components=5; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  return command;
}

void add_output_options(CLI::App& command, const std::string& default_folder, Request& request) {
  command.add_option("-o,--output", request.output, "The output folder (default: " + default_folder + ")")
      ->type_name("DIR");
  command.add_flag("--overwrite", request.overwrite, "Replace an earlier result in it");
}

void execute(int argc, char** argv, sutgsf::Team& team) {
  CLI::App app("Estimates the state of a nonlinear, non-Gaussian system from noisy observations.", "sutgsf");
  app.footer(example);
  app.set_version_flag("--version", "sutgsf " SUTGSF_VERSION " (" SUTGSF_CPU ")");
  app.require_subcommand(0, 1);

  Request request;
  CLI::App* run = add_command(app, "run", "Assimilate the observations", request);
  add_output_options(*run, "CASE-output", request);
  CLI::App* simulate = add_command(app, "simulate", "Write a synthetic truth and its observations", request);
  add_output_options(*simulate, "CASE-simulated", request);
  CLI::App* check =
      add_command(app, "check", "Validate a case; print its size, memory and useful rank counts", request);

  CLI::App* tune =
      add_command(app, "tune", "Maximize the likelihood over named keys, and write the tuned case", request);
  add_output_options(*tune, "CASE-tuned", request);
  tune->add_option("--key", request.keys, "A key to tune, in place of those in [tune]; may be repeated")
      ->type_name("KEY")
      ->allow_extra_args(false);
  CLI::App* init = app.add_subcommand("init", "Write a working, commented case to start from");
  std::string kind;
  init->add_option("kind", kind, fmt::format("One of {}", fmt::join(sutgsf::init_kinds(), ", ")))
      ->required()
      ->type_name("KIND");
  init->add_option("folder", request.output, "Where to write it")->required()->type_name("DIR");

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    if (team.is_root()) app.exit(help);
    return;
  } catch (const CLI::ParseError& error) {
    throw sutgsf::InputError(std::string(error.what()) + "; see sutgsf --help");
  }
  if (*run) {
    sutgsf::run(request, team);
  } else if (*simulate) {
    sutgsf::simulate(request, team);
  } else if (*check) {
    sutgsf::check(request, team);
  } else if (*tune) {
    sutgsf::tune(request, team);
  } else if (*init) {
    sutgsf::init(kind, request.output, team);
  } else {
    throw sutgsf::InputError("no command given\n\n" + app.help());
  }
}

int report(const std::exception& error, bool speaks, int code) {
  std::fflush(stdout);
  if (speaks) std::fprintf(stderr, "sutgsf: %s\n", error.what());
  return code;
}

}  // namespace

int main(int argc, char** argv) {
  sutgsf::World world;
  try {
    execute(argc, argv, world.team());
    return 0;
  } catch (const sutgsf::InputError& error) {
    return report(error, world.team().is_root(), exit_bad_input);
  } catch (const sutgsf::RunError& error) {
    return report(error, world.team().is_root(), exit_run_failed);
  } catch (const std::exception& error) {
    // The ranks have not agreed on this one, and the others would wait for ever.
    world.abort(report(error, true, exit_run_failed));
  }
}
