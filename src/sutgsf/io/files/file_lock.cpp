#include "sutgsf/io/files/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "sutgsf/io/files/text_writer.hpp"

namespace sutgsf {
namespace {

bool is_at(int descriptor, const std::filesystem::path& path) {
  struct stat opened{};
  struct stat named{};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

}  // namespace

FileLock::FileLock(std::filesystem::path path, Mode mode) : path_(std::move(path)), mode_(mode) {
  const int operation = mode == Mode::queued ? LOCK_EX : (mode == Mode::shared ? LOCK_SH : LOCK_EX) | LOCK_NB;
  for (bool busy = false; !busy;) {
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) throw write_error(path_);
    const int refusal = flock(descriptor_, operation) == 0 ? 0 : errno;
    busy = refusal == EWOULDBLOCK;
    // The last holder removes the file, and may have done so since it was opened here.
    if (refusal == 0 && is_at(descriptor_, path_)) return;
    close(std::exchange(descriptor_, -1));
    if (refusal == 0 || busy || refusal == EINTR) continue;
    unlink(path_.c_str());
    claim_ = Claim::take(path_.string() + "-claims", mode == Mode::shared, mode == Mode::queued);
    return;
  }
}

FileLock::~FileLock() {
  if (descriptor_ < 0) return;
  if (mode_ != Mode::shared) unlink(path_.c_str());
  close(descriptor_);
}

FileLock& FileLock::operator=(FileLock&& other) noexcept {
  std::swap(path_, other.path_);
  std::swap(mode_, other.mode_);
  std::swap(descriptor_, other.descriptor_);
  std::swap(claim_, other.claim_);
  return *this;
}

}  // namespace sutgsf
