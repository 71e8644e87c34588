/* Preloaded, it ends a process that asks for LARGEST_BLOCK bytes or more at once. */
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-*): the C library's names */
void* __libc_malloc(size_t bytes);
void* __libc_calloc(size_t count, size_t bytes);
void* __libc_realloc(void* block, size_t bytes);
void* __libc_memalign(size_t alignment, size_t bytes);

static size_t checked(size_t bytes) {
  const char* largest = bytes > 1000000 ? getenv("LARGEST_BLOCK") : NULL;
  if (largest == NULL || bytes < strtoul(largest, NULL, 10)) return bytes;
  fprintf(stderr, "asked for a block of %zu bytes\n", bytes);
  abort();
}

void* malloc(size_t bytes) { return __libc_malloc(checked(bytes)); }
void* calloc(size_t count, size_t bytes) { return __libc_calloc(1, checked(count * bytes)); }
void* realloc(void* block, size_t bytes) { return __libc_realloc(block, checked(bytes)); }
void* aligned_alloc(size_t alignment, size_t bytes) { return __libc_memalign(alignment, checked(bytes)); }
/* NOLINTEND(bugprone-reserved-identifier,readability-*) */
