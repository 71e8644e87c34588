#include "sutgsf/base/storage.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <new>
#include <string>

namespace sutgsf {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;
constexpr std::size_t least_for_huge_pages = huge_page / 8;

std::atomic<bool> rounds_up = true;

bool system_gives_huge_pages() {
  std::string modes;
  std::getline(std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled"), modes);
  return !modes.empty() && modes.find("[never]") == std::string::npos;
}

}  // namespace

double resident_bytes(double bytes) {
  static const bool huge = system_gives_huge_pages();
  return huge && rounds_up && bytes >= least_for_huge_pages ? huge_page * std::ceil(bytes / huge_page) : bytes;
}

void spare_memory() { rounds_up = false; }

void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void* allocate_storage(std::size_t bytes) {
  const bool generous = rounds_up;
  const std::size_t alignment = bytes >= (generous ? least_for_huge_pages : huge_page) ? huge_page : 64;
  const std::size_t rounded = (bytes / alignment + 1) * alignment;
  void* block = std::aligned_alloc(alignment, rounded);
  if (block == nullptr) throw std::bad_alloc();
  if (alignment == huge_page) madvise(block, generous ? rounded : rounded - huge_page, MADV_HUGEPAGE);
  return block;
}

void free_storage(void* block) { std::free(block); }

}  // namespace sutgsf
