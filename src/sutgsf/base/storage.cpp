#include "sutgsf/base/storage.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <atomic>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <map>
#include <mutex>
#include <new>
#include <string>

namespace sutgsf {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;
constexpr std::size_t least_for_huge_pages = huge_page / 8;

std::atomic<bool> rounds_up = true;

/// The addresses lent by `keep_storage`. Each has a slot that takes over its block when the owner frees that block.
struct Loans {
  std::mutex mutex;
  std::map<const char*, std::weak_ptr<std::shared_ptr<void>>> blocks;
};

std::atomic<Loans*> loans = nullptr;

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

void free_storage(void* block) {
  if (loans == nullptr || block == nullptr) {
    std::free(block);
    return;
  }
  const std::shared_ptr<void> owner(block, std::free);
  const std::lock_guard lock(loans.load()->mutex);
  auto& blocks = loans.load()->blocks;
  const char* start = static_cast<const char*>(block);
  for (auto loan = blocks.lower_bound(start); loan != blocks.end() && loan->first < start + malloc_usable_size(block);
       loan = blocks.erase(loan)) {
    if (const auto place = loan->second.lock()) *place = owner;
  }
}

std::shared_ptr<void> keep_storage(const void* address) {
  static auto* const lent = loans = new Loans;  // never destroyed, since storage is freed until the very end
  const std::lock_guard lock(lent->mutex);
  auto& loan = lent->blocks[static_cast<const char*>(address)];
  auto place = loan.lock();
  if (!place) loan = place = std::make_shared<std::shared_ptr<void>>();
  return place;
}

}  // namespace sutgsf
