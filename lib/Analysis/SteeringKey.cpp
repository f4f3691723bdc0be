#include "vela/Analysis/SteeringKey.h"

#include "mlir/Analysis/SliceWalk.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"

using namespace mlir;
using namespace vela;

/// Gives false if `values` depend on anything but the frame as it arrived.
static bool collectOps(FlowFacts &facts, ValueRange values,
                       bool crossesBranches, DenseSet<Operation *> &ops,
                       SmallVectorImpl<Block *> *leaves = nullptr) {
  WalkContinuation walk = walkSlice(values, [&](Value value) {
    Operation *op = value.getDefiningOp();
    if (!op) {
      if (leaves)
        leaves->push_back(value.getParentBlock());
      auto predecessors = getControlFlowPredecessors(value);
      return crossesBranches && predecessors
                 ? WalkContinuation::advanceTo(*predecessors)
                 : WalkContinuation::skip();
    }
    if (op->getNumRegions() > 0 ||
        !(isPure(op) || facts.readsFrameAsItArrived(op)))
      return WalkContinuation::interrupt();
    ops.insert(op);
    return WalkContinuation::advanceTo(op->getOperands());
  });
  return !walk.wasInterrupted();
}

static std::optional<unsigned>
findFlowFields(const DenseSet<Operation *> &ops) {
  auto getField = [](int64_t byte) -> unsigned {
    if (byte >= 26 && byte < 34)
      return byte < 30 ? SourceAddress : DestinationAddress;
    if (byte >= 34 && byte < 38)
      return byte < 36 ? SourcePort : DestinationPort;
    return byte == 23 ? Protocol : 0;
  };
  unsigned fields = 0;
  for (Operation *op : ops) {
    if (op->getNumOperands() == 0 || op->getOperand(0).getType().isIntOrIndex())
      continue;
    auto load = dyn_cast<BufferAccessOpInterface>(op);
    ByteRange range = load ? load.getByteRange() : ByteRange();
    if (!range.offset)
      return std::nullopt;
    for (int64_t byte :
         llvm::seq(*range.offset, *range.offset + int64_t(range.size))) {
      if (getField(byte) == 0)
        return std::nullopt;
      fields |= getField(byte);
    }
  }
  return fields;
}

/// The operands that decide where a terminator goes.
static SmallVector<Value> getConditions(Operation *terminator) {
  llvm::BitVector isForwarded(terminator->getNumOperands());
  if (auto branch = dyn_cast<BranchOpInterface>(terminator))
    for (OpOperand &operand : terminator->getOpOperands())
      isForwarded[operand.getOperandNumber()] =
          branch.getSuccessorBlockArgument(operand.getOperandNumber())
              .has_value();
  SmallVector<Value> conditions;
  for (unsigned index : isForwarded.flip().set_bits())
    conditions.push_back(terminator->getOperand(index));
  return conditions;
}

std::optional<SteeringKey> vela::findSteeringKey(const BlockLocking &locking,
                                                 FlowFacts &facts) {
  if (locking.instances == 1 || locking.slots > 1 ||
      !llvm::all_equal(llvm::map_range(locking.sections,
                                       std::mem_fn(&CriticalSection::key))))
    return std::nullopt;
  return findFrameKey(locking.sections.front().key, facts);
}

std::optional<SteeringKey> vela::findFrameKey(const FlowGroupKey &key,
                                              FlowFacts &facts, Block *needed) {
  if (key.empty())
    return std::nullopt;
  SteeringKey found;
  found.key = key;
  Region &body = *found.key.front().getParentRegion();
  SmallVector<Block *> leaves(needed ? 1 : 0, needed);
  DenseSet<Operation *> lastOps;
  if (!collectOps(facts, found.key, /*crossesBranches=*/false, lastOps,
                  &leaves) ||
      !collectOps(facts, found.key, /*crossesBranches=*/true, found.ops))
    return std::nullopt;
  found.flowFields = findFlowFields(found.ops);

  // They all dominate the key, and so each other.
  found.point = &body.front();
  for (Block *leaf : leaves)
    if (facts.dominance.dominates(found.point, leaf))
      found.point = leaf;
  for (Block &block : body)
    if (facts.dominance.isReachableFromEntry(&block) &&
        facts.reachability.reaches(&block, found.point) &&
        (&block == found.point || !found.before.insert(&block) ||
         !collectOps(facts, getConditions(block.getTerminator()),
                     /*crossesBranches=*/true, found.ops)))
      return std::nullopt;
  return found;
}
