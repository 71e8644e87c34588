#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sutgsf/base/console.hpp"
#include "sutgsf/io/case/case.hpp"
#include "sutgsf/layout/team.hpp"

// The program's commands. Each is collective, and throws the same InputError or RunError on every rank.
namespace sutgsf {

inline constexpr int exit_bad_input = 2;
inline constexpr int exit_run_failed = 3;
inline constexpr int exit_stopped = 75;

/// One of several jobs that share a sweep, counted from 1.
struct Part {
  Index number = 1;
  Index count = 1;
};

struct Request {
  std::filesystem::path case_file;
  /// Where empty, a folder in the working one that is named after the case.
  std::filesystem::path output = {};
  std::vector<std::string> overrides = {};
  bool overwrite = false;
  bool resume = false;
  /// Where a sweep keeps the case's text for its runs, safe from later edits.
  std::filesystem::path snapshot = {};
  /// For a scaling study's run on a modelled clock: the network's latency and bandwidth.
  std::vector<double> modelled_network = {};
  /// To tune, in place of the case's own list.
  std::vector<std::string> keys = {};
  std::optional<Part> part = {};
  /// For `analyze`: the members' time is so many windows after `prior.time`.
  Index cycle = 0;
  /// What starts a scaling study's ranks.
  std::vector<std::string> launcher = {};
  Supplied supplied = {};
  /// The caller reads the netCDF files and removes the folder, so tables and checkpoints would be wasted.
  bool temporary = false;

  std::filesystem::path folder(std::string_view suffix) const {
    return output.empty() ? std::filesystem::path(case_file.stem().string().append(suffix)) : output;
  }
};

enum class Ending : std::uint8_t { done, stopped };

/// The leader reads a case, and then the other ranks with its outline.
Case load_on_all(Team& team, const std::function<Case(const CaseOutline* leaders)>& read);
/// The same for a case with a model, whose memory it checks.
Case load_case(const Request& request, Team& team);

Ending run(const Request& request, Team& team);
Ending sweep(const Request& request, Team& team);
Ending scale(const Request& request, Team& team);
/// Becomes the Python program that draws.
void plot(const std::vector<std::string>& arguments, Team& team);
void simulate(const Request& request, Team& team);
void analyze(const Request& request, Team& team);
/// What each of so many ranks will need for that, in bytes.
double offline_memory(const Case& offline, int ranks);
void check(const Request& request, Team& team);
void tune(const Request& request, Team& team);
void init(const std::string& kind, const std::filesystem::path& folder, Team& team);
std::vector<std::string> init_kinds();

}  // namespace sutgsf
