#include "sutgsf/io/results/output_folder.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <map>
#include <regex>

#include "sutgsf/io/files/unfinished_file.hpp"
#include "sutgsf/io/text/line_reader.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

bool is_users_input(const fs::path& file, const CaseDocument& document) {
  std::error_code ignored;
  const auto same = [&](const fs::path& input) { return fs::equivalent(file, input, ignored); };
  if (std::ranges::any_of(document.files(), same)) return true;
  return same(document.path()) && !is_written_case(file);
}

/// Removes the figures that `plot` draws from that result. The user's own files stay.
void remove_figures_of(const fs::path& folder, const std::string& result) {
  static const std::map<std::string, std::string> stems{
      {"estimates.nc", "estimates|observations|space-time|map|error|weights|field-.*"},
      {"observations.nc", "departures|observed-.*"},
      {"sweep.csv", "[a-z_]+-(repetitions|curves|map)(-[0-9]+)?"},
      {"scaling.csv", "strong|weak|phases|error-cost|projection"}};
  if (!stems.contains(result) || !is_directory(folder / "figures")) return;
  const std::regex drawn("(" + stems.at(result) + ")[.](png|pdf|svg)");
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "figures")) {
    if (std::regex_match(entry.path().filename().string(), drawn)) fs::remove(entry);
  }
  rmdir((folder / "figures").c_str());
}

}  // namespace

bool is_written_case(const fs::path& file) {
  std::string first_line;
  return is_regular_file(file) && LineReader(file).next(first_line) && first_line.starts_with(written_case_mark);
}

FileLock claim_folder(const fs::path& folder, FileLock::Mode mode) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error || access(folder.c_str(), W_OK | X_OK) != 0) {
    throw InputError(fmt::format("{}: cannot be the output folder: {}", folder.string(),
                                 error ? error.message() : std::strerror(errno)));
  }
  FileLock lock(folder / ".lock", mode);
  if (!lock.held()) {
    throw InputError(fmt::format("{} is in use by another run; wait for its end, or choose another folder with -o",
                                 folder.string()));
  }
  return lock;
}

void check_output_folder(const fs::path& folder, const std::vector<std::string>& outputs, const CaseDocument& document,
                         bool overwrite) {
  for (const std::string& name : outputs) {
    if (is_users_input(folder / name, document)) {
      throw InputError(fmt::format("{} is an input of this case and would be replaced; choose another folder with -o",
                                   (folder / name).string()));
    }
  }
  for (const std::string& name : outputs) {
    if (!overwrite && fs::exists(fs::symlink_status(folder / name))) {
      throw InputError(fmt::format(
          "{} holds an earlier result ({}); {}choose another folder with -o, or replace it with --overwrite",
          folder.string(), name, name.starts_with("checkpoint") ? "go on with --resume, " : ""));
    }
  }
}

void prepare_output_folder(const fs::path& folder, const std::vector<std::string>& outputs,
                           const CaseDocument& document, bool overwrite) {
  check_output_folder(folder, outputs, document, overwrite);
  for (const std::string& name : outputs) {
    if (fs::remove(folder / name)) remove_figures_of(folder, name);
    fs::remove(folder / UnfinishedFile::name_for(name));
  }
}

}  // namespace sutgsf
