#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace sutgsf {

/// Starts on a cache line. A large block asks for huge pages: touching it page by page can cost more than a cycle.
void* allocate_storage(std::size_t bytes);
void free_storage(void* block);
/// For memory that is lent to another language: the block around this address is not freed while the result lives.
std::shared_ptr<void> keep_storage(const void* address);
/// For a large problem, of which a node may have many ranks: from now on no block is rounded up to huge pages.
void spare_memory();
/// The C library would keep it.
void release_free_memory();
/// What a block of that size takes of the memory, in whole huge pages where the system gives them.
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
