#include "LazyMemory.h"

#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "llvm/Support/MathExtras.h"

#include <sys/mman.h>

using namespace vela;

/// Huge pages spare the TLB, which is most of the cost of a random access. They
/// would waste memory on what is small, and on what is vast but barely touched.
constexpr uint64_t hugePageBytes = 2 << 20;
constexpr uint64_t leastBytesForHugePages = 256 << 10;
constexpr uint64_t mostBytesForHugePages = 64 << 20;

void LazyMemory::Unmap::operator()(void *mapped) const {
  munmap(mapped, bytes);
}

llvm::Expected<LazyMemory> LazyMemory::allocate(uint64_t bytes) {
  bool isHuge =
      bytes >= leastBytesForHugePages && bytes <= mostBytesForHugePages;
  size_t usable = isHuge ? llvm::alignTo(bytes, hugePageBytes) : bytes;
  size_t mapped = usable + (isHuge ? hugePageBytes : 0);
  LazyMemory memory;
  memory.start = mmap(nullptr, mapped, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory.start == MAP_FAILED)
    return makeError("cannot reserve {0} of memory", formatBytes(bytes));
  memory.mapping = {memory.start, Unmap{mapped}};
  if (isHuge && std::align(hugePageBytes, usable, memory.start, mapped))
    madvise(memory.start, usable, MADV_HUGEPAGE);
  return memory;
}
