#pragma once

#include <filesystem>

#include "sutgsf/io/case/case.hpp"

// The parts of estimates.nc that are neither records nor coordinates, when a run resumes.
namespace sutgsf {

/// Checks the header of the folder's estimates.nc, which a checkpoint's checksum does not cover. It must be the one
/// that the case defines, though a file of an earlier release may lack variables. Throws InputError with the file's
/// name. The folder is left as it was.
///
/// `stored_time` is the scale in which the checkpoint says that the file counts time. The case's time axis takes on
/// that scale and the file's units, since appended observations may have given it others.
void require_intact_header(const std::filesystem::path& folder, Case& run_case, const TimeScale& stored_time);

/// Writes the names of the states, parameters and observations into that file again, which mends any damage to them.
/// The header must have passed the check, and the file must not be open. Throws RunError.
void rewrite_names(const std::filesystem::path& folder, const Case& run_case);

}  // namespace sutgsf
