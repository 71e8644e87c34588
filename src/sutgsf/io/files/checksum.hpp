#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "sutgsf/base/lazy.hpp"

namespace sutgsf {

/// A running CRC-32.
struct Checksum {
  std::uint32_t value = 0;

  void add_bytes(std::string_view bytes);
  /// Adds the numbers and their count. All NaNs give the same checksum.
  void add(ConstSpan numbers);
  void add_all(const Lazy<double>& numbers);
  void add(double number) { add({&number, 1}); }
  /// Adds the first `length` bytes of a file. Returns false if the file is shorter or cannot be read.
  bool add_file(const std::filesystem::path& path, std::uintmax_t length);
};

}  // namespace sutgsf
