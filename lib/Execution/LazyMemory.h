#ifndef VELA_LIB_EXECUTION_LAZYMEMORY_H
#define VELA_LIB_EXECUTION_LAZYMEMORY_H

#include "vela/Support/Error.h"
#include "vela/Support/Units.h"

#include <sys/mman.h>

#include <memory>

namespace vela {

struct Unmap {
  size_t bytes = 0;
  void operator()(uint32_t *words) const { munmap(words, bytes); }
};

/// Zeroed words that take up memory only in the pages that are written.
using LazyMemory = std::unique_ptr<uint32_t, Unmap>;

inline llvm::Expected<LazyMemory> allocateLazily(uint64_t words) {
  size_t bytes = 4 * words;
  void *start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED)
    return makeError("cannot reserve {0} of memory", formatBytes(bytes));
  return LazyMemory(static_cast<uint32_t *>(start), Unmap{bytes});
}

} // namespace vela

#endif // VELA_LIB_EXECUTION_LAZYMEMORY_H
