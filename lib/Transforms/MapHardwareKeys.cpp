#include "HeaderKey.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_MAPHARDWAREKEYS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
class MapHardwareKeysPass
    : public vela::impl::MapHardwareKeysBase<MapHardwareKeysPass> {
  void runOnOperation() override {
    StateInventory inventory(getOperation());
    for (const StateObject &object : inventory.getObjects()) {
      auto table = dyn_cast<state::ObjectOp>(*object.op);
      if (!table || !table.getHardwareAttr())
        continue;
      auto bits = findHeaderKey(object);
      if (!bits) {
        emitError(table.getLoc(), "'")
            << object.name << "' cannot be searched by hardware: "
            << llvm::toString(bits.takeError());
        return signalPassFailure();
      }
      table->setAttr(headerBitsAttrName,
                     DenseI32ArrayAttr::get(&getContext(), *bits));
    }
    markAllAnalysesPreserved();
  }
};
} // namespace
