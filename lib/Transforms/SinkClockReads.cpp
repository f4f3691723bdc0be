#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/Reordering.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_SINKCLOCKREADS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// The last op that comes before all users of `op`, or is the first of them,
/// and runs no more often than `op`. Null if there is no user.
static Operation *findLatestPlace(Operation *op, FlowFacts &facts) {
  Region *region = op->getParentRegion();
  SmallVector<Operation *> users;
  Block *block = nullptr;
  for (Operation *user : op->getUsers()) {
    Block *own =
        users.emplace_back(region->findAncestorOpInRegion(*user))->getBlock();
    if (facts.dominance.isReachableFromEntry(own))
      block =
          block ? facts.dominance.findNearestCommonDominator(block, own) : own;
  }
  if (!block)
    return nullptr;
  auto isInLoop = [&](Block *own) {
    return facts.reachability.reaches(own, own);
  };
  while (block != op->getBlock() &&
         (isInLoop(block) || isInLoop(op->getBlock())))
    block = facts.dominance.getNode(block)->getIDom()->getBlock();
  Operation *place = block->getTerminator();
  for (Operation *user : users)
    if (user->getBlock() == block && user->isBeforeInBlock(place))
      place = user;
  return place;
}

/// Sinks the arithmetic on the results of `op`, last users first.
static void sinkUsers(Operation *op, FlowFacts &facts,
                      DenseSet<Operation *> &seen) {
  for (Operation *user : llvm::to_vector(op->getUsers())) {
    if (!isPure(user) || user->hasTrait<OpTrait::IsTerminator>() ||
        user->getNumRegions() > 0 || !seen.insert(user).second)
      continue;
    sinkUsers(user, facts, seen);
    if (Operation *place = findLatestPlace(user, facts))
      user->moveBefore(place);
  }
}

namespace {
class SinkClockReadsPass
    : public vela::impl::SinkClockReadsBase<SinkClockReadsPass> {
  void runOnOperation() override {
    auto &blocks = getAnalysis<AtomicBlocks>();
    DenseSet<Operation *> locked;
    for (const AtomicBlock &block : blocks.getBlocks())
      locked.insert_range(block.clockReads);
    if (locked.empty())
      return markAllAnalysesPreserved();

    SmallVector<Operation *> reads;
    getOperation().walk([&](Operation *op) {
      if (locked.contains(op))
        reads.push_back(op);
    });
    Obstacles obstacles(getOperation());
    // A later read goes first, as an earlier one cannot pass it.
    for (Operation *read : llvm::reverse(reads)) {
      DenseSet<Operation *> seen;
      sinkUsers(read, blocks.getFacts(), seen);
      Operation *place = findLatestPlace(read, blocks.getFacts());
      if (place && obstacles.mayCross(read, read, place))
        read->moveBefore(place);
    }
  }
};
} // namespace
