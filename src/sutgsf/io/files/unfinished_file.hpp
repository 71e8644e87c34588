#pragma once

#include <filesystem>
#include <utility>

#include "sutgsf/io/files/text_writer.hpp"

namespace sutgsf {

/// A file that is written under a temporary name, so that the real one is always either complete or unchanged. The
/// destructor removes the temporary file unless it was finished.
class UnfinishedFile {
 public:
  explicit UnfinishedFile(std::filesystem::path whole) : whole_(std::move(whole)), path_(name_for(whole_)) {}
  UnfinishedFile(UnfinishedFile&& other) noexcept
      : whole_(std::move(other.whole_)), path_(std::exchange(other.path_, {})) {}
  ~UnfinishedFile() {
    std::error_code ignored;
    if (!path_.empty()) remove(path_, ignored);
  }

  static std::string name_for(const std::string& whole) { return whole + ".partial"; }

  /// The temporary path to write to.
  const std::filesystem::path& path() const { return path_; }
  void finish() {
    rename(path_, whole_);
    path_.clear();
  }
  void finish_durably() {
    sync_to_disk(path_);
    finish();
    sync_to_disk(absolute(whole_).parent_path());
  }

 private:
  std::filesystem::path whole_, path_;
};

}  // namespace sutgsf
