#include "sutgsf/study/sweep/trials.hpp"

#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "sutgsf/io/files/text_writer.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/study/sweep/supervise.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr std::array keys_for_estimates{"output.estimates", "checkpoint.at_end"};

/// Returns the path of this program. If a rebuild or an upgrade has removed the file, it can still be started through
/// /proc.
fs::path own_program() {
  const fs::path running = fmt::format("/proc/{}/exe", getpid());
  const fs::path named = read_symlink(running);
  return exists(named) ? named : running;
}

std::string read_file(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

/// Reads a JSON object. Returns an empty one if the file is absent, or was cut short by a power cut.
Json read_object(const fs::path& path) {
  const Json json = Json::parse(read_file(path), nullptr, false);
  return json.is_object() ? json : Json::object();
}

void write_object(const fs::path& path, const Json& json) {
  write_whole_file(path, json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

Fingerprint read_plan(const fs::path& path) {
  Json plan = read_object(path);
  if (plan["format"].is_number() && plan["format"] > study_format_version) {
    throw InputError(fmt::format("{} has format {}, and this release reads up to {}", path.string(),
                                 plan["format"].dump(), study_format_version));
  }
  const Json& keys = plan["case"];
  if (!keys.is_object() || !std::all_of(keys.begin(), keys.end(), [](const Json& value) { return value.is_string(); }))
    throw InputError(fmt::format("{} is damaged: {}", path.string(), resume_remedy));
  Fingerprint entries;
  for (const auto& [key, value] : keys.items()) entries.push_back({key, value});
  return entries;
}

}  // namespace

double TrialResult::operator[](const std::string& pointer) const {
  const auto found = numbers.find(pointer);
  return found == numbers.end() ? not_a_number : found->second;
}

Trials::Trials(const Request& request, std::string kind)
    : request_(request), kind_(std::move(kind)), folder_(request.folder("-" + kind_)) {}

void Trials::open(const CaseDocument& document, std::vector<std::string> tables,
                  std::span<const std::string_view> free) {
  for (const char* key : keys_for_estimates)
    document.refuse_override(key, "a study's runs keep only their summaries, or with sweep.keep_estimates everything");
  std::ranges::for_each(document.warnings(), warn);
  lock_ = claim_folder(folder_, request_.part ? FileLock::Mode::shared : FileLock::Mode::alone);
  inputs_ = FileWatch(document.files());
  Fingerprint keys = fingerprint(document, Files::by_content);
  const FileLock turn = lock_tables();
  const fs::path plan = folder_ / (kind_ + ".json");
  tables.push_back(plan.filename());
  const bool ours = exists(plan);
  if (!ours && exists(symlink_status(runs()))) {
    throw InputError(fmt::format("{} is there already, but {} is not; choose another folder with -o",
                                 (folder_ / "runs").string(), plan.filename().string()));
  }
  if (ours && (request_.resume || request_.part)) {
    const Fingerprint before = read_plan(plan);
    earlier_defaults_ = keep_earlier_defaults(before, keys);
    require_unchanged(document, before, keys, free, plan.string());
  } else {
    if (ours && !request_.overwrite)
      throw InputError(
          fmt::format("{} holds an earlier result; go on with --resume, {}", folder_.string(), resume_remedy));
    check_output_folder(folder_, tables, document, request_.overwrite);
    remove_all(runs());
    prepare_output_folder(folder_, tables, document, true);
  }
  Json json{{"format", study_format_version}, {"version", SUTGSF_VERSION}};
  for (const CaseEntry& entry : keys) json["case"][entry.key] = entry.value;
  write_object(plan, json);
  create_directory(runs());
  write_whole_file(runs() / "case.toml", read_file(request_.case_file));
}

std::vector<std::string> Trials::command(const Trial& trial) const {
  std::vector<std::string> words = trial.launcher;
  words.insert(words.end(), {own_program(), "run", absolute(request_.case_file), "--snapshot", runs() / "case.toml",
                             "-o", runs() / trial.name, trial.launcher.empty() ? "--resume" : "--overwrite"});
  for (const auto* assignments : {&earlier_defaults_, &request_.overrides, &trial.assignments}) {
    for (const std::string& assignment : *assignments) words.insert(words.end(), {"--set", assignment});
  }
  words.insert(words.end(), trial.options.begin(), trial.options.end());
  for (const char* key : keys_for_estimates)
    words.insert(words.end(), {"--set", fmt::format("{}={}", key, trial.keeps_estimates)});
  return words;
}

Attempt Trials::attempt(const Trial& trial) const {
  const FileLock own(runs() / (trial.name + ".lock"), FileLock::Mode::alone);
  if (!own.held() || result(trial.name).status != "pending") return Attempt::left_to_another;
  const fs::path output = runs() / trial.name;
  remove(output / "summary.json");
  const Supervised verdict = supervise(command(trial), !trial.launcher.empty(), trial.timeout);
  if (const std::optional<std::string> changed = inputs_.first_changed()) {
    remove_all(output);
    throw InputError(fmt::format("{} has changed since the first run: put it back and go on with --resume, {}",
                                 *changed, resume_remedy));
  }
  if (verdict.stopped) return Attempt::stopped;

  Json record = read_object(output / "summary.json");
  if (record["status"] != (verdict.failure.empty() ? "done" : "failed")) {
    record = {{"format", study_format_version},
              {"status", "failed"},
              {"error", verdict.failure.empty() ? "the run left no summary.json" : verdict.failure}};
  }
  record["settings"] = trial.assignments;
  write_object(record_path(trial.name), record);
  if (!trial.keeps_estimates) remove_all(output);
  return Attempt::recorded;
}

TrialResult Trials::result(const std::string& name) const {
  Json record = read_object(record_path(name));
  if (record["status"] == "failed") return {"failed", record["error"].is_string() ? record["error"] : ""};
  if (record["status"] != "done") return {};
  TrialResult result{"done"};
  if (record["solver"].is_string()) result.solver = record["solver"];
  const Json flat = record.flatten();
  for (const auto& [pointer, value] : flat.items()) {
    if (value.is_number() || value.is_boolean())
      result.numbers[pointer] = value.is_number() ? value.get<double>() : static_cast<double>(value.get<bool>());
  }
  return result;
}

}  // namespace sutgsf
