#pragma once

#include <array>
#include <filesystem>
#include <fstream>
#include <optional>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/io/files/unfinished_file.hpp"

// A checkpoint file holds an identifying line, the format's version, the content, and a CRC-32 of all that. Numbers are
// little-endian.
namespace sutgsf {

/// The names of the two checkpoints that are kept, the newest first.
inline constexpr std::array<const char*, 2> checkpoint_names{"checkpoint.bin", "checkpoint-previous.bin"};
/// A smoother over the whole series only appends to its history. So both checkpoints share one history file, and each
/// records the extent of it that belongs to that checkpoint.
inline constexpr const char* history_name = "smoother.bin";

struct Extent {
  std::uint64_t bytes = 0;
  Checksum checksum;

  void transfer(Packet& packet) { packet(bytes, checksum.value); }
};

using Content = std::function<void(Packet&)>;

/// Writes a checkpoint under a temporary name. If this or `commit_checkpoint` is interrupted or throws, the folder
/// still has its last complete checkpoint.
UnfinishedFile write_checkpoint(const std::filesystem::path& path, const Content& content);
/// Syncs the checkpoint and the files that it depends on, `rests_on`, to the disk. Then makes it the newest checkpoint,
/// and keeps the one before as the previous.
void commit_checkpoint(UnfinishedFile checkpoint, const std::vector<std::string>& rests_on);

/// Truncates the history file to `extent`, appends the content, and returns the new extent.
Extent extend_history(const std::filesystem::path& folder, Extent extent, const Content& content);
bool history_reaches(const std::filesystem::path& folder, const Extent& extent);

/// Returns what is wrong with the file, or nothing if it is intact. Throws InputError for an intact file in the format
/// of a later release.
std::optional<std::string> checkpoint_damage(const std::filesystem::path& path);

/// Reads the content of an undamaged checkpoint or history.
class CheckpointReader {
 public:
  /// Opens a checkpoint, which states its own format.
  explicit CheckpointReader(const std::filesystem::path& path);
  /// Opens a history file. `format` is that of the checkpoint to which it belongs.
  CheckpointReader(const std::filesystem::path& path, std::uint32_t format);
  CheckpointReader(const CheckpointReader&) = delete;
  CheckpointReader& operator=(const CheckpointReader&) = delete;

  Packet& packet() { return packet_; }

 private:
  std::ifstream file_;
  Packet packet_;
};

}  // namespace sutgsf
