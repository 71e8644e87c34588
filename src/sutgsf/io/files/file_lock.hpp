#pragma once

#include <cstdint>
#include <filesystem>

namespace sutgsf {

/// A lock that the system releases when its process ends, however that happens. On a file system without locks
/// every attempt succeeds.
class FileLock {
 public:
  enum class Mode : std::uint8_t {
    alone,
    /// Together with other shared ones.
    shared,
    /// Alone, once it is free.
    queued,
  };

  FileLock() = default;
  /// Makes the file. Throws RunError where it cannot.
  FileLock(std::filesystem::path path, Mode mode);
  ~FileLock();
  FileLock(FileLock&& other) noexcept { *this = std::move(other); }
  FileLock& operator=(FileLock&& other) noexcept;

  /// False where another process has it.
  bool held() const { return descriptor_ >= 0; }

 private:
  std::filesystem::path path_;
  Mode mode_ = Mode::alone;
  int descriptor_ = -1;
};

}  // namespace sutgsf
