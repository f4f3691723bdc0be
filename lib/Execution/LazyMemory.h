#ifndef VELA_LIB_EXECUTION_LAZYMEMORY_H
#define VELA_LIB_EXECUTION_LAZYMEMORY_H

#include "llvm/Support/Error.h"

#include <memory>

namespace vela {

/// Zeroed memory that is only taken up where it is written.
class LazyMemory {
public:
  static llvm::Expected<LazyMemory> allocate(uint64_t bytes);

  template <typename T>
  T *get() const {
    return static_cast<T *>(start);
  }

private:
  struct Unmap {
    size_t bytes;
    void operator()(void *mapped) const;
  };

  std::unique_ptr<void, Unmap> mapping;
  void *start = nullptr;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_LAZYMEMORY_H
