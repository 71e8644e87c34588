#include "sutgsf/base/storage.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace sutgsf {

void* allocate_storage(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  const std::size_t alignment = bytes >= huge_page / 8 ? huge_page : 64;
  const std::size_t rounded = (bytes / alignment + 1) * alignment;
  void* block = std::aligned_alloc(alignment, rounded);
  if (block == nullptr) throw std::bad_alloc();
  if (alignment == huge_page) madvise(block, rounded, MADV_HUGEPAGE);
  return block;
}

void free_storage(void* block) { std::free(block); }

}  // namespace sutgsf
