#include "sutgsf/io/checkpoint_file.hpp"

#include <fmt/core.h>

#include "sutgsf/io/checksum.hpp"
#include "sutgsf/io/text_writer.hpp"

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

/// In blocks, so that a smoother's long history needs no second copy in memory.
void write_file(const fs::path& path, const std::function<void(Packet&)>& content) {
  constexpr std::size_t block_bytes = std::size_t{1} << 18U;
  TextWriter file(path);
  Checksum checksum;
  std::string block = std::string(mark).append(bytes_of(checkpoint_format_version));
  const auto write_block = [&] {
    checksum.add_bytes(block);
    file.write(block);
    block.clear();
  };
  Packet packet([&](char* data, std::size_t count) {
    block.append(data, count);
    if (block.size() >= block_bytes) write_block();
  });
  content(packet);
  write_block();
  file.write(bytes_of(checksum.value));
  file.flush();
  sync_to_disk(path);
}

}  // namespace

void write_checkpoint(const fs::path& folder, const std::function<void(Packet&)>& content) {
  const fs::path unfinished = folder / unfinished_checkpoint_name;
  const fs::path newest = folder / checkpoint_names[0];
  try {
    write_file(unfinished, content);
    if (exists(newest)) rename(newest, folder / checkpoint_names[1]);
    rename(unfinished, newest);
  } catch (...) {
    std::error_code ignored;
    remove(unfinished, ignored);
    throw;
  }
  sync_to_disk(folder);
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
  if (const std::uint32_t version = word_at(file, mark.size()); version > checkpoint_format_version) {
    throw InputError(fmt::format("{} has format {}, and this release reads up to {}; resume with a later one",
                                 path.string(), version, checkpoint_format_version));
  }
  return std::nullopt;
}

CheckpointReader::CheckpointReader(const fs::path& path)
    : file_(path, std::ios::binary), packet_([this, path](char* data, std::size_t count) {
        if (!file_.read(data, static_cast<std::streamsize>(count)))
          throw InputError(fmt::format("{}: ends early", path.string()));
      }) {
  file_.seekg(mark.size() + word_bytes);
  packet_.start_reading();
}

}  // namespace sutgsf
