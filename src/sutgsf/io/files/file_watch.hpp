#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "sutgsf/base/packet.hpp"

namespace sutgsf {

/// Notices that a file has been written or removed, without reading it.
class FileWatch {
 public:
  FileWatch() = default;
  explicit FileWatch(std::span<const std::filesystem::path> files);

  std::optional<std::string> first_changed() const;
  void transfer(Packet& packet) { packet(stamps_); }

 private:
  struct Stamp {
    std::string path;
    std::uintmax_t bytes = 0;
    std::int64_t written = 0;

    static Stamp of(const std::string& path);
    bool operator==(const Stamp&) const = default;
    void transfer(Packet& packet) { packet(path, bytes, written); }
  };

  std::vector<Stamp> stamps_;
};

}  // namespace sutgsf
