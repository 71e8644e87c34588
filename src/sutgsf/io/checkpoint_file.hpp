#pragma once

#include <array>
#include <filesystem>
#include <fstream>
#include <optional>

#include "sutgsf/filter/packet.hpp"

// A checkpoint on disk: a mark, the format's version, the content, and a CRC-32 of all that. Numbers are little-endian.
namespace sutgsf {

/// It rises with any change to what a `transfer` puts into a checkpoint, and the older forms must stay readable.
/// tests/stored has one of each.
inline constexpr std::uint32_t checkpoint_format_version = 1;

/// The newest first.
inline constexpr std::array<const char*, 2> checkpoint_names{"checkpoint.bin", "checkpoint-previous.bin"};
inline constexpr const char* unfinished_checkpoint_name = "checkpoint.partial";

/// Writes the newest checkpoint, and keeps the one before. Whenever this is cut short or throws RunError, the folder
/// still has its last whole one.
void write_checkpoint(const std::filesystem::path& folder, const std::function<void(Packet&)>& content);

/// What is wrong with the file, if anything. Throws InputError for a whole one from a later release.
std::optional<std::string> checkpoint_damage(const std::filesystem::path& path);

/// Reads the content of an undamaged checkpoint.
class CheckpointReader {
 public:
  explicit CheckpointReader(const std::filesystem::path& path);
  CheckpointReader(const CheckpointReader&) = delete;
  CheckpointReader& operator=(const CheckpointReader&) = delete;

  Packet& packet() { return packet_; }

 private:
  std::ifstream file_;
  Packet packet_;
};

}  // namespace sutgsf
