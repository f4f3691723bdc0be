#include "vela/Analysis/StateInventory.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/TypeSwitch.h"

namespace vela {
#define GEN_PASS_DEF_DROPUNUSEDORDERING
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// Whether one packet can learn anything of another through these bytes.
static bool canSignal(const StateObject &object, ByteRange bytes) {
  return object.isWritten() &&
         llvm::any_of(object.accesses, [&](StateAccessOpInterface access) {
           return !isKeyed(access.getAccessKind()) && !access->use_empty() &&
                  access.getByteRange().mayOverlap(bytes);
         });
}

namespace {
class DropUnusedOrderingPass
    : public vela::impl::DropUnusedOrderingBase<DropUnusedOrderingPass> {
  void runOnOperation() override {
    for (const StateObject &object : getAnalysis<StateInventory>().getObjects())
      for (StateAccessOpInterface access : object.accesses)
        if (access.isOrdered() && !canSignal(object, access.getByteRange()))
          TypeSwitch<Operation *>(access)
              .Case<state::ReadOp, state::WriteOp, state::AtomicOp,
                    state::CompareExchangeOp>(
                  [](auto op) { op.setOrdered(false); });
  }
};
} // namespace
