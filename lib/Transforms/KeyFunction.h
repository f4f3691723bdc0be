#ifndef VELA_LIB_TRANSFORMS_KEYFUNCTION_H
#define VELA_LIB_TRANSFORMS_KEYFUNCTION_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "vela/Analysis/SteeringKey.h"

namespace vela {

/// Builds, in front of `handler`, a function that gives whether a packet has
/// the key, and that key.
void buildKeyFunction(mlir::func::FuncOp handler, const SteeringKey &key,
                      llvm::StringRef name);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_KEYFUNCTION_H
