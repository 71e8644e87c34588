#include "sutgsf/io/checkpoint/checkpoint_file.hpp"

#include <fmt/format.h>

#include "sutgsf/io/files/text_writer.hpp"

namespace sutgsf {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view mark = "sutgsf checkpoint\n";
constexpr std::size_t word_bytes = sizeof(std::uint32_t);

std::string_view bytes_of(const std::uint32_t& word) { return {reinterpret_cast<const char*>(&word), word_bytes}; }

std::uint32_t word_at(std::ifstream& file, std::uintmax_t position) {
  std::uint32_t word = 0;
  file.seekg(static_cast<std::streamoff>(position)).read(reinterpret_cast<char*>(&word), word_bytes);
  return word;
}

std::uint32_t format_of(const fs::path& checkpoint) {
  std::ifstream file(checkpoint, std::ios::binary);
  return word_at(file, mark.size());
}

/// Writes `block` and then the content, a piece at a time, so that nothing needs a second copy in memory.
void write_content(TextWriter& file, std::string block, const Content& content, Extent& written) {
  constexpr std::size_t block_bytes = std::size_t{1} << 18U;
  const auto write_block = [&] {
    written.bytes += block.size();
    written.checksum.add_bytes(block);
    file.write(block);
    block.clear();
  };
  Packet packet([&](char* data, std::size_t count) {
    block.append(data, count);
    if (block.size() >= block_bytes) write_block();
  });
  content(packet);
  write_block();
}

}  // namespace

UnfinishedFile write_checkpoint(const fs::path& path, const Content& content) {
  UnfinishedFile checkpoint(path);
  TextWriter file(checkpoint.path());
  Extent written;
  write_content(file, std::string(mark).append(bytes_of(Packet::newest_format)), content, written);
  file.write(bytes_of(written.checksum.value));
  file.close();
  return checkpoint;
}

void commit_checkpoint(UnfinishedFile checkpoint, const std::vector<std::string>& rests_on) {
  const fs::path folder = checkpoint.path().parent_path();
  for (const std::string& name : rests_on) sync_to_disk(folder / name);
  sync_to_disk(checkpoint.path());
  if (exists(folder / checkpoint_names[0])) rename(folder / checkpoint_names[0], folder / checkpoint_names[1]);
  checkpoint.finish();
  sync_to_disk(folder);
}

Extent extend_history(const fs::path& folder, Extent extent, const Content& content) {
  TextWriter file(folder / history_name, std::ios::app);
  resize_file(folder / history_name, extent.bytes);
  write_content(file, "", content, extent);
  file.close();
  return extent;
}

bool history_reaches(const fs::path& folder, const Extent& extent) {
  Checksum found;
  return extent.bytes == 0 ||
         (found.add_file(folder / history_name, extent.bytes) && found.value == extent.checksum.value);
}

std::optional<std::string> checkpoint_damage(const fs::path& path) {
  std::error_code error;
  const std::uintmax_t size = file_size(path, error);
  if (error) return error.message();
  if (size < mark.size() + 2 * word_bytes) return "it is too short";
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: cannot be read: {}", path.string(), std::strerror(errno)));
  Checksum checksum;
  if (!checksum.add_file(path, size - word_bytes) || checksum.value != word_at(file, size - word_bytes))
    return "its checksum is wrong";
  std::string start(mark.size(), '\0');
  file.seekg(0).read(start.data(), std::ssize(start));
  if (start != mark) return "it is not a checkpoint";
  if (const std::uint32_t version = format_of(path); version > Packet::newest_format) {
    throw InputError(fmt::format("{} has format {}, and this release reads up to {}; resume with a later one",
                                 path.string(), version, Packet::newest_format));
  }
  return std::nullopt;
}

CheckpointReader::CheckpointReader(const fs::path& path) : CheckpointReader(path, format_of(path)) {
  file_.seekg(mark.size() + word_bytes);
}

CheckpointReader::CheckpointReader(const fs::path& path, std::uint32_t format) : file_(path, std::ios::binary) {
  const auto read = [this, path](char* data, std::size_t count) {
    if (!file_.read(data, static_cast<std::streamsize>(count)))
      throw InputError(fmt::format("{}: ends early", path.string()));
  };
  packet_ = Packet(read, format);
  packet_.start_reading();
}

}  // namespace sutgsf
