#ifndef VELA_TRANSFORMS_SIMPLIFY_H
#define VELA_TRANSFORMS_SIMPLIFY_H

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace vela {

/// What the pass `vela-simplify` does.
void simplify(mlir::func::FuncOp function);

} // namespace vela

#endif // VELA_TRANSFORMS_SIMPLIFY_H
