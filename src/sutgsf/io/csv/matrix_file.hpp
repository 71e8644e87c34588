#pragma once

#include <filesystem>
#include <string>

#include "sutgsf/base/matrix.hpp"

namespace sutgsf {

/// The rows of a CSV file of numbers, all of one length. It may have a header, whose cells go to
/// `names`. Throws InputError.
std::vector<Vector> read_matrix_file(const std::filesystem::path& path, std::vector<std::string>* names = nullptr);

}  // namespace sutgsf
