#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace sutgsf {

/// Allocates a block that starts on a cache line. For a large block it asks for huge pages, since faulting it in by
/// small pages can cost more than a cycle.
void* allocate_storage(std::size_t bytes);
void free_storage(void* block);
/// Delays the freeing of the block that contains this address for as long as the result lives. This is for memory that
/// is lent to another language.
std::shared_ptr<void> keep_storage(const void* address);
/// Stops rounding blocks up to whole huge pages. This saves memory on a large problem with many ranks on a node.
void spare_memory();
/// Returns freed memory to the operating system. The C library would otherwise keep it.
void release_free_memory();
/// Returns the resident memory of a block of that size, rounded up to whole huge pages where those are used.
double resident_bytes(double bytes);

template <class Value>
struct StorageAllocator {
  using value_type = Value;

  StorageAllocator() = default;
  template <class Other>
  StorageAllocator(const StorageAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) { return static_cast<Value*>(allocate_storage(count * sizeof(Value))); }
  void deallocate(Value* values, std::size_t /*count*/) { free_storage(values); }
  bool operator==(const StorageAllocator&) const = default;
};

template <class Value>
using Storage = std::vector<Value, StorageAllocator<Value>>;

}  // namespace sutgsf
