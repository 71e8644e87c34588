#include "sutgsf/io/files/checksum.hpp"

#include <zlib.h>

#include <array>
#include <cmath>
#include <fstream>
#include <limits>

namespace sutgsf {
namespace {

void add_numbers(Checksum& checksum, const auto& numbers) {
  std::array<double, 512> block{static_cast<double>(numbers.size())};
  std::size_t filled = 1;
  const auto add_block = [&] {
    checksum.add_bytes({reinterpret_cast<const char*>(block.data()), filled * sizeof(double)});
  };
  for (const double number : numbers) {
    block[filled++] = std::isnan(number) ? std::numeric_limits<double>::quiet_NaN() : number;
    if (filled < block.size()) continue;
    add_block();
    filled = 0;
  }
  add_block();
}

}  // namespace

void Checksum::add_bytes(std::string_view bytes) {
  if (!bytes.empty()) value = crc32_z(value, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void Checksum::add(ConstSpan numbers) { add_numbers(*this, numbers); }
void Checksum::add_all(const Lazy<double>& numbers) { add_numbers(*this, numbers); }

bool Checksum::add_file(const std::filesystem::path& path, std::uintmax_t length) {
  std::ifstream file(path, std::ios::binary);
  for (std::string block; file && length > 0; length -= block.size()) {
    block.resize(std::min<std::uintmax_t>(length, 1U << 20U));
    file.read(block.data(), std::ssize(block));
    add_bytes(block);
  }
  return !file.fail();
}

}  // namespace sutgsf
