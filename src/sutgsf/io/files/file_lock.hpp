#pragma once

#include <cstdint>
#include <filesystem>

#include "sutgsf/io/files/claim.hpp"

namespace sutgsf {

/// A lock that the system releases when its process ends, however that happens. On a file system without locks
/// a `Claim` stands in.
class FileLock {
 public:
  enum class Mode : std::uint8_t {
    alone,
    /// Other shared locks may be held at the same time.
    shared,
    /// Exclusive like `alone`, but waits until the lock is free.
    queued,
  };

  FileLock() = default;
  /// Creates the lock file and tries to lock it. Throws RunError if the file cannot be created.
  FileLock(std::filesystem::path path, Mode mode);
  ~FileLock();
  FileLock(FileLock&& other) noexcept { *this = std::move(other); }
  FileLock& operator=(FileLock&& other) noexcept;

  /// Whether the lock was obtained. It is false if another process holds it.
  bool held() const { return descriptor_ >= 0 || claim_ != nullptr; }

 private:
  std::filesystem::path path_;
  Mode mode_ = Mode::alone;
  int descriptor_ = -1;
  std::unique_ptr<Claim> claim_;
};

}  // namespace sutgsf
