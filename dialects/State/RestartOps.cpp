// Verifies the steps of a restartable `state.lock`.

#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::state;

SmallVector<Operation *> state::findOpenOps(LockOp lock) {
  SmallVector<Operation *> open;
  llvm::SetVector<Block *> blocks;
  blocks.insert(&lock.getBody().front());
  for (size_t next = 0; next < blocks.size(); ++next) {
    Block *block = blocks[next];
    auto commit = llvm::find_if(*block, llvm::IsaPred<CommitOp>);
    for (Operation &op : llvm::make_range(block->begin(), commit))
      open.push_back(&op);
    if (commit == block->end())
      blocks.insert_range(block->getSuccessors());
  }
  return open;
}

static SmallVector<int64_t> getSlots(Operation *step) {
  SmallVector<int64_t> slots;
  if (auto stamp = step->getAttrOfType<IntegerAttr>(stampAttrName))
    slots.push_back(stamp.getValue().getSExtValue());
  TypeSwitch<Operation *>(step)
      .Case<ChooseOp, ObserveOp, ReleaseOp>(
          [&](auto op) { slots.push_back(op.getSlot()); })
      .Case([&](AcquireOp op) { llvm::append_range(slots, op.getExclusive()); })
      .Case([&](CommitOp op) {
        llvm::append_range(slots, op.getExclusive());
        llvm::append_range(slots, op.getShared());
      });
  return slots;
}

static bool mayRunWhileOpen(Operation *op) {
  if (auto access = dyn_cast<StateAccessOpInterface>(op))
    return !isWrite(access.getAccessKind());
  if (isStep(op) || op->hasTrait<OpTrait::IsTerminator>())
    return !isa<ReleaseOp, YieldOp>(op);
  return isMemoryEffectFree(op) ||
         (op->getNumRegions() == 0 && hasSingleEffect<MemoryEffects::Read>(op));
}

LogicalResult state::detail::verifySteps(LockOp lock, MutexOp mutex) {
  uint32_t slots = mutex.getSlots().value_or(0);
  for (Operation &op : lock.getBody().getOps()) {
    if (isStep(&op) && slots == 0)
      return op.emitOpError("needs a mutex with slots");
    if (auto commit = dyn_cast<CommitOp>(op);
        commit && !commit.getShared().empty() && !mutex.getShared())
      return op.emitOpError("shares a lock of a mutex that is not 'shared'");
    if (auto acquire = dyn_cast<AcquireOp>(op);
        acquire && acquire.getImpatient() && acquire.getExclusive().size() != 1)
      return op.emitOpError("is impatient, and so needs one slot");
    for (int64_t slot : getSlots(&op))
      if (slot < 0 || slot >= slots)
        return op.emitOpError()
               << "names slot " << slot << ", but the mutex has " << slots;
  }
  if (slots == 0)
    return success();
  if (!lock.getKey().empty())
    return lock.emitOpError("takes no key, as its steps choose the locks");
  for (Operation *op : findOpenOps(lock))
    if (!mayRunWhileOpen(op))
      return op->emitOpError(
          "cannot be repeated, so every path to it needs a 'state.commit'");
  return success();
}
