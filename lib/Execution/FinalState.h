#ifndef VELA_LIB_EXECUTION_FINALSTATE_H
#define VELA_LIB_EXECUTION_FINALSTATE_H

#include "vela/Conversion/RuntimeStorage.h"

namespace vela {

/// Reads the JIT's state from outside, as the control plane's `get` does.
class FinalState {
public:
  /// `getWords` returns where a piece of storage has been allocated.
  FinalState(mlir::ModuleOp module, const RuntimeStorage &storage,
             llvm::function_ref<const uint32_t *(const Storage &)> getWords);

  llvm::Expected<std::string> answer(llvm::StringRef commands) const;

private:
  struct Object {
    ObjectShape shape;
    /// Its part of the element, which it may share with others.
    uint64_t firstWord = 0;
    uint64_t words = 0;
    const uint32_t *elements = nullptr;
    uint64_t stride = 0;
    bool isPacked = false;
    const uint32_t *keys = nullptr;
    uint64_t buckets = 0;
    uint64_t nodeStride = 0;

    std::optional<uint32_t> findIndex(llvm::ArrayRef<uint32_t> key) const;
    uint32_t getWord(uint32_t index, uint64_t word) const;
  };

  llvm::Error get(llvm::ArrayRef<llvm::StringRef> arguments,
                  llvm::raw_ostream &os) const;

  llvm::StringMap<Object> objects;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_FINALSTATE_H
