#ifndef VELA_LIB_EXECUTION_NATIVECODE_H
#define VELA_LIB_EXECUTION_NATIVECODE_H

#include "mlir/IR/BuiltinOps.h"
#include "llvm/ADT/StringMap.h"

#include <memory>

struct vela_jit_packet;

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

  void (*start)() = nullptr;
  /// Prefetches for the packets up to VELA_JIT_LOOK_AHEAD after this one.
  void (*lookAhead)(const vela_jit_packet *) = nullptr;
  void (*process)(vela_jit_packet *) = nullptr;

private:
  NativeCode();

  std::unique_ptr<llvm::orc::LLJIT> jit;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_NATIVECODE_H
