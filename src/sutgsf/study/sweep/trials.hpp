#pragma once

#include <map>

#include "sutgsf/io/case/fingerprint.hpp"
#include "sutgsf/io/files/file_watch.hpp"
#include "sutgsf/io/results/output_folder.hpp"
#include "sutgsf/study/commands/commands.hpp"

namespace sutgsf {

/// The version of the format of a sweep's or a scaling study's folder.
inline constexpr int study_format_version = 1;

/// One run of a study.
struct Trial {
  /// The name of its record, runs/NAME.json.
  std::string name;
  std::vector<std::string> assignments;
  /// The launcher's command, which goes before the program's. A launched run is timed, so it starts afresh after a
  /// stop.
  std::vector<std::string> launcher = {};
  bool keeps_estimates = false;
  std::optional<double> timeout = {};
  /// Further arguments for `sutgsf run`.
  std::vector<std::string> options = {};
};

enum class Attempt : std::uint8_t { recorded, left_to_another, stopped };

struct TrialResult {
  /// "pending", "done" or "failed".
  std::string status = "pending";
  std::string error = {};
  /// If the run is done, the numbers of its summary, keyed by JSON pointers such as "/scores/rmse".
  std::map<std::string, double> numbers = {};
  std::string solver = {};

  bool done() const { return status == "done"; }
  bool failed() const { return status == "failed"; }
  /// Returns the number at that JSON pointer, or NaN if there is none.
  double operator[](const std::string& pointer) const;
};

/// A study's folder. Each run is a process of its own, so that no crash of a model can end the study, and leaves one
/// record, so that any number of ranks and jobs can fill the folder side by side.
class Trials {
 public:
  /// `kind` names the file that holds the study's plan, KIND.json.
  Trials(const Request& request, std::string kind);

  /// Call this on one rank of each job. It locks the folder and records the case in it. When resuming, it refuses a
  /// case that differs from the recorded one in keys other than `free`. `document` must already have been read.
  void open(const CaseDocument& document, std::vector<std::string> tables, std::span<const std::string_view> free);
  /// Transfers what the job's other ranks need from `open`.
  void transfer(Packet& packet) { packet(inputs_); }
  /// Keeps other jobs from writing the plan or the tables while the result lives.
  [[nodiscard]] FileLock lock_tables(FileLock::Mode mode = FileLock::Mode::queued) const {
    return {folder_ / ".tables.lock", mode};
  }

  /// Runs the trial and stores its record, unless another process is running it or has finished it. Throws InputError
  /// if one of the case's files has changed, since the runs could then not be compared.
  Attempt attempt(const Trial& trial) const;
  TrialResult result(const std::string& name) const;
  void forget(const std::string& name) const { remove(record_path(name)); }
  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path runs() const { return absolute(folder_) / "runs"; }
  std::filesystem::path record_path(const std::string& name) const { return runs() / (name + ".json"); }
  std::vector<std::string> command(const Trial& trial) const;

  const Request& request_;
  std::string kind_;
  std::filesystem::path folder_;
  FileLock lock_;
  FileWatch inputs_;
  std::vector<std::string> earlier_defaults_;
};

}  // namespace sutgsf
