#pragma once

#include "sutgsf/io/case/case_document.hpp"

namespace sutgsf {

/// Of all the files that a case names, in one word for the summary.
std::string files_checksum(const CaseDocument& document);

/// Without a checkpoint, `--resume` starts afresh. Throws InputError unless the folder's traces are this case's own,
/// and a finished result there rests on files with this checksum.
void require_same_earlier_run(const std::filesystem::path& folder, const CaseDocument& document,
                              const std::string& checksum);

}  // namespace sutgsf
