// Tells the runtime which removed entries a packet may still use.

#include "RuntimeBuilder.h"
#include "vela/Analysis/EntryLifetime.h"
#include "vela/Conversion/RuntimeStorage.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;

void runtime::keepRetiredEntries(RuntimeBuilder &builder, func::FuncOp handler,
                                 const StateInventory &inventory) {
  FlowFacts facts;
  for (const StateObject &table : inventory.getObjects()) {
    EntryLifetime lifetime(table, facts);
    if (lifetime.retiredEntries == 0)
      continue;
    table.op->setAttr(retiredAttrName, builder.getI64IntegerAttr(
                                           int64_t(lifetime.retiredEntries)));
    if (lifetime.keepsAll) {
      table.op->setAttr(keepsAllAttrName, builder.getUnitAttr());
      builder.moveTo(&handler.front().front());
      builder.call("forget_removals", 0,
                   builder.ref(state::RefKind::Locks,
                               builder.getStringAttr(table.name)));
    }
    for (auto &[removal, indices] : lifetime.kept) {
      builder.moveTo(removal);
      for (auto [number, index] : llvm::enumerate(indices))
        builder.call("keep_entry", 0, {builder.i32(int64_t(number)), index});
    }
  }
}
