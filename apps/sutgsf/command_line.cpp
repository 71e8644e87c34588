#include "command_line.hpp"

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>

#include "sutgsf/study/run/stop_signal.hpp"

namespace sutgsf {
namespace {

constexpr const char* example = R"(Example. Save this twin experiment as lorenz.toml:

  model = {type = "lorenz96", size = 40, dt = 0.05}
  prior = {mean = 8, variance = 1}
  twin = {cycles = 1000, spin_up = 20, burn_in = 200}
  observation_noise = {variance = 1}
  filter = {components = 2, inflation = 0.01}

Then:

  sutgsf check lorenz.toml
  mpirun -n 2 sutgsf run lorenz.toml -o results --set twin.cycles=500
  sutgsf plot results

Exit codes: 0 done, 2 bad input, 3 the run failed, 75 stopped at a checkpoint by USR1 or TERM.)";

CLI::App* add_command(CLI::App& app, const char* name, const char* job, Request& request) {
  CLI::App* command = app.add_subcommand(name, job);
  command->add_option("case", request.case_file, "The case file")->required()->type_name("CASE.toml");
  command->add_option("--set", request.overrides, "Change a key, such as filter.components=5; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  return command;
}

CLI::App* add_output(CLI::App* command, const std::string& default_folder, Request& request) {
  command->add_option("-o,--output", request.output, "The output folder (default: " + default_folder + ")")
      ->type_name("DIR");
  command->add_flag("--overwrite", request.overwrite, "Replace an earlier result in it");
  return command;
}

CLI::App* add_resumable(CLI::App& app, const char* name, const char* job, const char* folder, Request& request) {
  CLI::App* command = add_output(add_command(app, name, job, request), folder, request);
  command->add_flag("--resume", request.resume, "Go on from what it holds, or start afresh")->excludes("--overwrite");
  return command;
}

Part parse_part(const std::string& text) {
  Part part;
  char slash = 0;
  std::istringstream stream(text);
  if (stream >> part.number >> slash >> part.count && stream.eof() && slash == '/' && part.number >= 1 &&
      part.number <= part.count) {
    return part;
  }
  throw InputError(fmt::format("--part {}: write it as I/N with I from 1 to N, such as 3/10", text));
}

void add_studies(CLI::App& app, Request& request) {
  add_resumable(app, "sweep", "Run the grid of settings in [sweep], and write one table", "CASE-sweep", request)
      ->add_option_function<std::string>(
          "--part", [&](const std::string& text) { request.part = parse_part(text); },
          "Do one of N shares, beside the others in the same folder; implies --resume")
      ->type_name("I/N")
      ->excludes("--overwrite");
  add_resumable(app, "scale", "Time the case over components, ranks and states", "CASE-scaling", request)
      ->add_option("launcher", request.launcher, "After --, what starts the ranks (default: mpirun); -n N is added")
      ->type_name("WORD");
}

/// The options go on to the scripts as they are.
void add_plot(CLI::App& app, std::vector<std::string>& arguments) {
  CLI::App* command = app.add_subcommand("plot", "Draw a run, a sweep or a scaling study");
  const auto add = [&](const std::string& names, const std::string& flag, const char* kind, const char* meaning) {
    const auto pass_on = [&arguments, flag](const std::string& value) { arguments.push_back(flag + "=" + value); };
    return command->add_option_function<std::string>(names, pass_on, meaning)->type_name(kind);
  };
  add("folder", "--folder", "DIR", "The output folder of that command")->required();
  add("-o,--output", "--output", "DIR", "Where the figures go (default: figures, in that folder)");
  add("--states", "--states", "NAMES", "A run's states to show, with commas between (default: a few)");
  add("--cycles", "--cycles", "FIRST:LAST", "A run's cycles to show (default: all)");
  add("--measure", "--measure", "NAME", "A sweep's column to show (default: rmse, or else log_likelihood)");
  add("--format", "--format", "KIND", "png (default), pdf or svg");
}

}  // namespace

Ending execute(int argc, char** argv, Team& team) {
  CLI::App app("Estimates the state of a nonlinear, non-Gaussian system from noisy observations.", "sutgsf");
  app.set_version_flag("--version", "sutgsf " SUTGSF_VERSION " (" SUTGSF_CPU ")");
  app.require_subcommand(0, 1);

  Request request;
  CLI::App* running = add_resumable(app, "run", "Assimilate the observations", "CASE-output", request);
  running->add_option("--snapshot", request.snapshot)->group("");
  running->add_option("--modelled-network", request.modelled_network)->expected(2)->group("");
  add_output(add_command(app, "simulate", "Write a synthetic truth and its observations", request), "CASE-simulated",
             request);
  add_output(
      add_command(app, "analyze", "Analyse members' restart files once, for a model that runs as its own job", request),
      "CASE-analysis", request)
      ->add_option("--cycle", request.cycle, "The members' time is so many of filter.window after prior.time")
      ->type_name("K")
      ->check(CLI::NonNegativeNumber);
  add_command(app, "check", "Validate a case; print its size, memory and useful rank counts", request);
  add_output(add_command(app, "tune", "Maximize the likelihood over named keys, and write the tuned case", request),
             "CASE-tuned", request)
      ->add_option("--key", request.keys, "A key to tune, in place of those in [tune]; may be repeated")
      ->type_name("KEY")
      ->allow_extra_args(false);
  add_studies(app, request);
  std::vector<std::string> plot_arguments;
  add_plot(app, plot_arguments);
  CLI::App* start = app.add_subcommand("init", "Write a working, commented case to start from");
  std::string kind;
  start->add_option("kind", kind, fmt::format("One of {}", fmt::join(init_kinds(), ", ")))
      ->required()
      ->type_name("KIND");
  start->add_option("folder", request.output, "Where to write it")->required()->type_name("DIR");
  app.footer(example);  // last, or every command would inherit it

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    if (team.is_leader()) app.exit(help);
    return Ending::done;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + "; see sutgsf --help");
  }
  if (app.get_subcommands().empty()) throw InputError("no command given\n\n" + app.help());
  const std::string command = app.get_subcommands()[0]->get_name();
  if (command == "run") return run(request, team);
  if (command == "sweep") return sweep(request, team);
  if (command == "scale") return scale(request, team);

  release_stop_signals();
  if (command == "simulate") simulate(request, team);
  if (command == "analyze") analyze(request, team);
  if (command == "check") check(request, team);
  if (command == "tune") tune(request, team);
  if (command == "plot") plot(plot_arguments, team);
  if (command == "init") init(kind, request.output, team);
  return Ending::done;
}

}  // namespace sutgsf
