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
  /// Their count too. Every NaN counts alike.
  void add(ConstSpan numbers);
  void add_all(const Lazy<double>& numbers);
  void add(double number) { add({&number, 1}); }
  /// The first `length` bytes of a file. False where it has fewer, or cannot be read.
  bool add_file(const std::filesystem::path& path, std::uintmax_t length);
};

}  // namespace sutgsf
