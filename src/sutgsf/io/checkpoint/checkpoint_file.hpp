#pragma once

#include <array>
#include <filesystem>
#include <fstream>
#include <optional>

#include "sutgsf/base/packet.hpp"
#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/io/files/unfinished_file.hpp"

// A checkpoint on disk: a mark, the format's version, the content, and a CRC-32 of all that. Numbers are little-endian.
namespace sutgsf {

/// The newest first.
inline constexpr std::array<const char*, 2> checkpoint_names{"checkpoint.bin", "checkpoint-previous.bin"};
/// A smoother over the whole series only adds to its history. So both checkpoints share one file for it, and each
/// notes its own extent of that.
inline constexpr const char* history_name = "smoother.bin";

struct Extent {
  std::uint64_t bytes = 0;
  Checksum checksum;

  void transfer(Packet& packet) { packet(bytes, checksum.value); }
};

using Content = std::function<void(Packet&)>;

/// Wherever this or the next step is cut short or throws, the folder still has its last whole checkpoint.
UnfinishedFile write_checkpoint(const std::filesystem::path& path, const Content& content);
/// Waits until it and the files that it rests on are on the disk. Then makes it the newest, and keeps the
/// one before.
void commit_checkpoint(UnfinishedFile checkpoint, const std::vector<std::string>& rests_on);

/// Drops whatever lies beyond the extent, and adds the content.
Extent extend_history(const std::filesystem::path& folder, Extent extent, const Content& content);
bool history_reaches(const std::filesystem::path& folder, const Extent& extent);

/// What is wrong with the file, if anything. Throws InputError for a whole one from a later release.
std::optional<std::string> checkpoint_damage(const std::filesystem::path& path);

/// Reads the content of an undamaged checkpoint or history.
class CheckpointReader {
 public:
  /// A checkpoint states its format.
  explicit CheckpointReader(const std::filesystem::path& path);
  /// A history has that of the checkpoint that it belongs to.
  CheckpointReader(const std::filesystem::path& path, std::uint32_t format);
  CheckpointReader(const CheckpointReader&) = delete;
  CheckpointReader& operator=(const CheckpointReader&) = delete;

  Packet& packet() { return packet_; }

 private:
  std::ifstream file_;
  Packet packet_;
};

}  // namespace sutgsf
