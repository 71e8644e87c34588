#pragma once

#include <filesystem>

#include "sutgsf/io/case/case_document.hpp"
#include "sutgsf/io/files/file_lock.hpp"

namespace sutgsf {

/// Makes the folder, and keeps other commands out of it for as long as the lock lives. Throws InputError where one
/// is at work there.
[[nodiscard]] FileLock claim_folder(const std::filesystem::path& folder, FileLock::Mode mode = FileLock::Mode::alone);

/// Checks the folder for a command that will write the files `outputs`. Throws InputError if one of them is an input of
/// the case, or if one exists already and `overwrite` is false.
void check_output_folder(const std::filesystem::path& folder, const std::vector<std::string>& outputs,
                         const CaseDocument& document, bool overwrite);

/// Like `check_output_folder`, and then removes the earlier outputs and their figures, so that none is taken for part
/// of the new result.
void prepare_output_folder(const std::filesystem::path& folder, const std::vector<std::string>& outputs,
                           const CaseDocument& document, bool overwrite);

/// Starts every case file that the program writes, and marks it as one that it may replace.
inline constexpr std::string_view written_case_mark = "# Written by sutgsf";
bool is_written_case(const std::filesystem::path& file);

}  // namespace sutgsf
