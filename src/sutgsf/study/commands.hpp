#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sutgsf/filter/team.hpp"
#include "sutgsf/io/case.hpp"

// The program's commands. Each is collective, and throws the same InputError or RunError on every rank.
namespace sutgsf {

struct Request {
  std::filesystem::path case_file;
  /// Where empty, a folder in the working one that is named after the case.
  std::filesystem::path output = {};
  std::vector<std::string> overrides = {};
  bool overwrite = false;
  /// To tune, in place of the case's own list.
  std::vector<std::string> keys = {};

  std::filesystem::path folder(std::string_view suffix) const {
    return output.empty() ? std::filesystem::path(case_file.stem().string().append(suffix)) : output;
  }
};

/// Reads the case on every rank, and checks that it fits in memory.
Case load_case(const Request& request, Team& team);

void run(const Request& request, Team& team);
void simulate(const Request& request, Team& team);
void check(const Request& request, Team& team);
void tune(const Request& request, Team& team);
void init(const std::string& kind, const std::filesystem::path& folder, Team& team);
std::vector<std::string> init_kinds();

/// To standard output at once, so that a log is up to date.
void say(std::string_view text);

}  // namespace sutgsf
