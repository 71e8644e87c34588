#include "sutgsf/io/files/file_watch.hpp"

namespace sutgsf {

namespace fs = std::filesystem;

FileWatch::Stamp FileWatch::Stamp::of(const std::string& path) {
  std::error_code absent;  // a missing file gives a size and a time that no real file has
  return {path, fs::file_size(path, absent), fs::last_write_time(path, absent).time_since_epoch().count()};
}

FileWatch::FileWatch(std::span<const fs::path> files) {
  for (const fs::path& file : files) stamps_.push_back(Stamp::of(file));
}

std::optional<std::string> FileWatch::first_changed() const {
  for (const Stamp& stamp : stamps_) {
    if (stamp != Stamp::of(stamp.path)) return stamp.path;
  }
  return std::nullopt;
}

}  // namespace sutgsf
