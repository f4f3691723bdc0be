#include "KeyFunction.h"
#include "LockedBlocks.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_OUTLINESTEERING
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
class OutlineSteeringPass
    : public vela::impl::OutlineSteeringBase<OutlineSteeringPass> {
  void runOnOperation() override {
    for (auto op : llvm::to_vector(getOperation().getOps<state::SteeringOp>()))
      if (failed(outline(op)))
        return signalPassFailure();
  }

  LogicalResult outline(state::SteeringOp op) {
    ModuleOp module = getOperation();
    func::FuncOp handler = packet::findHandler(module);
    if (!handler)
      return failure();
    if (module.lookupSymbol(packet::steeringKeyName))
      return op.emitOpError("is not the first; packets can be steered one way");
    auto &blocks = getAnalysis<AtomicBlocks>();
    unsigned block = blocks.getBlockOf(
        blocks.getInventory().findObject(op.getObjectAttr().getAttr()).value());
    PlacedBlocks placed(blocks);
    for (const BlockLocking &locking :
         findCriticalSections(blocks, placed.getLocked())) {
      auto key = locking.block == block
                     ? findSteeringKey(locking, blocks.getFacts())
                     : std::nullopt;
      if (!key || locking.instances != op.getGroups().size())
        continue;
      if (op.getOwned() &&
          (locking.slots > 0 || placed.getWay(block).isCached() ||
           packet::findRepetition(handler)))
        return op.emitOpError("is owned, and so needs plain locks, no cache, "
                              "and a handler that each packet passes once");
      buildKeyFunction(handler, *key, packet::steeringKeyName);
      if (key->flowFields)
        op->setAttr(flowFieldsAttrName, Builder(module).getI32IntegerAttr(
                                            int32_t(*key->flowFields)));
      return success();
    }
    return op.emitOpError()
           << "needs a block with " << op.getGroups().size()
           << " locks, whose key follows from the packet alone";
  }
};
} // namespace
