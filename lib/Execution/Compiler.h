#ifndef VELA_LIB_EXECUTION_COMPILER_H
#define VELA_LIB_EXECUTION_COMPILER_H

#include "vela/Config.h"
#include "llvm/Support/FileSystem.h"

namespace vela {

/// What builds generated C unless VELA_CC says otherwise.
inline const char *getDefaultCompiler() {
  return llvm::sys::fs::can_execute(VELA_CLANG_PATH) ? VELA_CLANG_PATH : "cc";
}

} // namespace vela

#endif // VELA_LIB_EXECUTION_COMPILER_H
