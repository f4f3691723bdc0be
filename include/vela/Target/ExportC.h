#ifndef VELA_TARGET_EXPORTC_H
#define VELA_TARGET_EXPORTC_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Support/Files.h"

namespace vela {

/// Writes a placed module that has been lowered to EmitC as C for its back end:
/// "nf.c", with the state and the handler, and "vela_config.h".
mlir::FailureOr<FileSet> exportC(mlir::ModuleOp module);

/// The files that those two are built with: the runtime, the packet loop and a
/// Makefile. Fails if `profile` promises what its back end does not have.
llvm::Expected<FileSet> getRuntimeFiles(const model::DeviceProfile &profile,
                                        bool isFallback = false);

} // namespace vela

#endif // VELA_TARGET_EXPORTC_H
