#pragma once

#include <map>

#include "sutgsf/io/case/fingerprint.hpp"
#include "sutgsf/io/files/file_watch.hpp"
#include "sutgsf/io/results/output_folder.hpp"
#include "sutgsf/study/commands/commands.hpp"

namespace sutgsf {

/// Of a sweep's or a scaling study's folder.
inline constexpr int study_format_version = 1;

/// One run of a study.
struct Trial {
  /// Of its record, runs/NAME.json.
  std::string name;
  std::vector<std::string> assignments;
  /// Words in front of the program. Such a run is timed, so it starts afresh after a stop.
  std::vector<std::string> launcher = {};
  bool keeps_estimates = false;
  std::optional<double> timeout = {};
  /// Further words for `run`.
  std::vector<std::string> options = {};
};

enum class Attempt : std::uint8_t { recorded, left_to_another, stopped };

struct TrialResult {
  /// "pending", "done" or "failed".
  std::string status = "pending";
  std::string error = {};
  /// Of a run that is done: its summary's numbers by JSON pointer, such as "/scores/rmse".
  std::map<std::string, double> numbers = {};
  std::string solver = {};

  bool done() const { return status == "done"; }
  bool failed() const { return status == "failed"; }
  /// NaN where there is none.
  double operator[](const std::string& pointer) const;
};

/// A study's folder. Each run is a process of its own, so that no crash of a model can end the study, and leaves one
/// record, so that any number of ranks and jobs can fill the folder side by side.
class Trials {
 public:
  /// `kind` names the plan, KIND.json.
  Trials(const Request& request, std::string kind);

  /// On one rank of each job. Claims the folder, and notes the case in it, or refuses one that differs in other
  /// keys than `free`. `document` must have been read.
  void open(const CaseDocument& document, std::vector<std::string> tables, std::span<const std::string_view> free);
  /// What the job's other ranks need of that.
  void transfer(Packet& packet) { packet(inputs_); }
  /// Keeps other jobs from writing the plan or the tables meanwhile.
  [[nodiscard]] FileLock lock_tables(FileLock::Mode mode = FileLock::Mode::queued) const {
    return {folder_ / ".tables.lock", mode};
  }

  /// Runs it and stores its record, unless another process is at it or has done so. Throws InputError where one of the
  /// case's files has changed, since the runs could then not be compared.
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
