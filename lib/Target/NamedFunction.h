#ifndef VELA_LIB_TARGET_NAMEDFUNCTION_H
#define VELA_LIB_TARGET_NAMEDFUNCTION_H

#include "mlir/Dialect/EmitC/IR/EmitC.h"

namespace vela {

/// Prints `function` as C89. A variable that holds what the source called
/// `load` is `v7_load`, so no name can clash with another, or with a macro.
mlir::LogicalResult printNamedFunction(llvm::raw_ostream &os,
                                       mlir::emitc::FuncOp function);

} // namespace vela

#endif // VELA_LIB_TARGET_NAMEDFUNCTION_H
