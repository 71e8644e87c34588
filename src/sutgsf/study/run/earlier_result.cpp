#include "sutgsf/study/run/earlier_result.hpp"

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/study/run/checkpoints.hpp"

namespace sutgsf {

namespace fs = std::filesystem;

std::string files_checksum(const CaseDocument& document) {
  Checksum checksum;
  for (const fs::path& file : std::set(document.files().begin(), document.files().end())) {
    if (is_regular_file(file)) checksum.add_file(file, file_size(file));
  }
  return fmt::format("{:08x}", checksum.value);
}

void require_same_earlier_run(const fs::path& folder, const CaseDocument& document, const std::string& checksum) {
  const Fingerprint before = fingerprint(CaseDocument(folder / "case.toml"), Files::by_path);
  Fingerprint now = fingerprint(document, Files::by_path);
  keep_earlier_defaults(before, now);  // no reason to refuse, and the run starts anew with today's
  require_unchanged(document, before, now, keys_free_on_resuming, (folder / "case.toml").string());
  const fs::path path = folder / "summary.json";
  nlohmann::json summary = nlohmann::json::parse(std::ifstream(path), nullptr, false);
  if (!summary.is_object() || summary["status"] != "done") return;
  // The first release's summaries have no checksum.
  const auto is_newer = [&](const fs::path& file) { return last_write_time(file) > last_write_time(path); };
  if (summary.contains("files_checksum") ? summary["files_checksum"] == checksum
                                         : std::ranges::none_of(document.files(), is_newer))
    return;
  throw InputError(
      fmt::format("{} holds a finished result without a checkpoint, and the files of {} have changed since: {}",
                  folder.string(), document.path().string(), resume_remedy));
}

}  // namespace sutgsf
