#pragma once

#include <filesystem>

#include "sutgsf/math/matrix.hpp"

namespace sutgsf {

/// The rows of a CSV file of numbers, all of one length. Names above them are passed over. Throws InputError.
std::vector<Vector> read_matrix_file(const std::filesystem::path& path);

}  // namespace sutgsf
