// Lowers fences, and fences in the source's own atomic reads and writes.

#include "RuntimeBuilder.h"
#include "vela/Analysis/Reordering.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;

bool runtime::lowerOrdering(RuntimeBuilder &builder, func::FuncOp handler) {
  auto ordering = llvm::filter_to_vector(
      llvm::make_pointer_range(handler.getOps()), ordersAccesses);
  for (Operation *op : ordering) {
    // A hardware read-modify-write is a fence by itself.
    if (isa<state::AtomicOp, state::CompareExchangeOp>(op))
      continue;
    builder.moveTo(op);
    builder.callPlain("memory_fence", 0, {});
    builder.setInsertionPointAfter(op);
    if (isa<state::FenceOp>(op))
      op->erase();
    else
      builder.callPlain("memory_fence", 0, {});
  }
  return !ordering.empty();
}
