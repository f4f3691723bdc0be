#ifndef VELA_LIB_EXECUTION_NATIVECODE_H
#define VELA_LIB_EXECUTION_NATIVECODE_H

#include "jit/vela_jit.h"
#include "mlir/IR/BuiltinOps.h"
#include "llvm/ADT/StringMap.h"

#include <memory>

namespace llvm::orc {
class LLJIT;
} // namespace llvm::orc

namespace vela {

/// A handler and the runtime, optimised together and compiled by LLVM.
class NativeCode {
public:
  /// `module` is in the LLVM dialect; `symbols` gives its external globals.
  static llvm::Expected<std::unique_ptr<NativeCode>>
  compile(mlir::ModuleOp module, const llvm::StringMap<void *> &symbols);
  ~NativeCode();

  /// See lib/Runtime/jit/runtime.c.
  void (*start)() = nullptr;
  uint32_t (*run)(const vela_jit_packet *, uint32_t,
                  vela_jit_outcome *) = nullptr;

private:
  NativeCode();

  std::unique_ptr<llvm::orc::LLJIT> jit;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_NATIVECODE_H
