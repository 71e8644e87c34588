#pragma once

#include <filesystem>
#include <memory>
#include <thread>

namespace sutgsf {

/// A lock for file systems without locking, such as Lustre as many sites mount it. Each process puts a file of its own
/// into a folder, and holds the lock if it then finds no competing file there. It keeps writing a heartbeat to its
/// file, so that the claim of a process that died on another host is recognized after 20 s.
class Claim {
 public:
  /// Returns null if a living process holds the lock, unless `waits`. Throws RunError if the folder cannot be written.
  static std::unique_ptr<Claim> take(const std::filesystem::path& folder, bool shared, bool waits);

  explicit Claim(std::filesystem::path own);
  ~Claim();
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;

 private:
  void start_pulse();

  std::filesystem::path own_;
  std::jthread pulse_;
};

}  // namespace sutgsf
