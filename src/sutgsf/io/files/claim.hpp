#pragma once

#include <filesystem>
#include <memory>
#include <thread>

namespace sutgsf {

/// A lock for file systems that have none, such as Lustre as many sites mount it. Each process puts a file of its own
/// into a folder, and holds the lock if it then finds no rival's. It keeps writing to that file, so that a claim
/// whose process has died on another host can be told, after 20 s, from one that lives.
class Claim {
 public:
  /// Null where a living process has it. Throws RunError where the folder cannot be written.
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
