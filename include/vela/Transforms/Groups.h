#ifndef VELA_TRANSFORMS_GROUPS_H
#define VELA_TRANSFORMS_GROUPS_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela {

/// Puts `objects`, and all that share a group with one of them, in one group.
void joinInGroup(llvm::ArrayRef<state::ObjectOp> objects);

} // namespace vela

#endif // VELA_TRANSFORMS_GROUPS_H
