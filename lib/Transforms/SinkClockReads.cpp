#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/Reordering.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/IntEqClasses.h"

namespace vela {
#define GEN_PASS_DEF_SINKCLOCKREADS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// The last op that comes before all these users of `op`, or is the first of
/// them, and runs no more often than `op`. Null if there is no user.
static Operation *findLatestPlace(Operation *op, ArrayRef<Operation *> given,
                                  FlowFacts &facts) {
  Region *region = op->getParentRegion();
  SmallVector<Operation *> users;
  Block *block = nullptr;
  for (Operation *user : given) {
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

static Operation *findLatestPlace(Operation *op, FlowFacts &facts) {
  return findLatestPlace(op, llvm::to_vector(op->getUsers()), facts);
}

/// Divides the users of `op` so that no packet reaches two of the groups.
static std::vector<SmallVector<Operation *>> groupByPath(Operation *op,
                                                         FlowFacts &facts) {
  auto users = llvm::to_vector(op->getUsers());
  llvm::IntEqClasses classes(users.size());
  for (auto [i, first] : llvm::enumerate(users))
    for (auto [j, second] : llvm::enumerate(users))
      if (first == second || facts.reachability.reaches(first, second))
        classes.join(i, j);
  classes.compress();
  std::vector<SmallVector<Operation *>> groups(classes.getNumClasses());
  for (auto [i, user] : llvm::enumerate(users))
    groups[classes[i]].push_back(user);
  return groups;
}

/// LLVM may have given each protocol a lookup of its own, and then no one place
/// comes after all the keys. This gives each exclusive path its own reading
/// instead, and returns whether it has.
static bool copyToPaths(Operation *read, const AtomicBlock &block,
                        Obstacles &obstacles, FlowFacts &facts) {
  auto isAfterAccess = [&](Operation *place) {
    return llvm::any_of(block.accesses, [&](Operation *access) {
      return facts.reachability.reaches(access, place);
    });
  };
  auto groups = groupByPath(read, facts);
  auto places = llvm::map_to_vector(groups, [&](ArrayRef<Operation *> users) {
    return findLatestPlace(read, users, facts);
  });
  if (places.size() < 2 || llvm::is_contained(places, nullptr) ||
      isAfterAccess(findLatestPlace(read, facts)) ||
      !llvm::all_of(places, isAfterAccess))
    return false;
  for (auto [i, first] : llvm::enumerate(places))
    for (auto [j, second] : llvm::enumerate(places))
      if (i == j ? !obstacles.mayCross(read, read, first)
                 : first == second || facts.reachability.reaches(first, second))
        return false;
  for (auto [users, place] : llvm::drop_begin(llvm::zip(groups, places))) {
    Operation *copy = OpBuilder(place).clone(*read);
    for (Operation *user : users)
      user->replaceUsesOfWith(read->getResult(0), copy->getResult(0));
  }
  read->moveBefore(places.front());
  return true;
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
    DenseMap<Operation *, const AtomicBlock *> locked;
    for (const AtomicBlock &block : blocks.getBlocks())
      for (Operation *read : block.clockReads)
        locked.try_emplace(read, &block);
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
      // The other readings would not know of the copies as obstacles.
      if (reads.size() == 1 &&
          copyToPaths(read, *locked[read], obstacles, blocks.getFacts()))
        continue;
      Operation *place = findLatestPlace(read, blocks.getFacts());
      if (place && obstacles.mayCross(read, read, place))
        read->moveBefore(place);
    }
  }
};
} // namespace
