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
  bool held() const { return descriptor_ >= 0 || claim_ != nullptr; }

 private:
  std::filesystem::path path_;
  Mode mode_ = Mode::alone;
  int descriptor_ = -1;
  std::unique_ptr<Claim> claim_;
};

}  // namespace sutgsf
