#include "vela/Analysis/EntryLifetime.h"

#include "mlir/Interfaces/ControlFlowInterfaces.h"

using namespace mlir;
using namespace vela;

static bool mayRemoveEntry(StateAccessOpInterface access,
                           const ObjectShape &shape) {
  AccessKind kind = access.getAccessKind();
  return kind == AccessKind::Insert || kind == AccessKind::Erase ||
         (kind == AccessKind::InsertIfAbsent && shape.evicts);
}

static bool isComparison(Operation *op) {
  return op->getNumResults() == 1 && op->getResult(0).getType().isInteger(1) &&
         isPure(op);
}

/// Collects the values that may be an index of `table`. Returns false if an
/// index is used other than to access the table, to be compared or to be passed
/// on.
static bool followIndices(const StateObject &table,
                          llvm::SetVector<Value> &indices) {
  for (StateAccessOpInterface access : table.accesses)
    if (Value index = access.getFoundIndex())
      indices.insert(index);
  for (size_t next = 0; next < indices.size(); ++next)
    for (OpOperand &use : indices[next].getUses()) {
      Operation *user = use.getOwner();
      auto access = dyn_cast<StateAccessOpInterface>(user);
      if (auto branch = dyn_cast<BranchOpInterface>(user)) {
        if (auto argument =
                branch.getSuccessorBlockArgument(use.getOperandNumber()))
          indices.insert(*argument);
      } else if (isa<SelectLikeOpInterface>(user)) {
        indices.insert(user->getResult(0));
      } else if (access ? !llvm::is_contained(access.getSelector(), use.get())
                        : !isComparison(user)) {
        return false;
      }
    }
  return true;
}

/// Whether a path from `op` uses `value` before it defines that again.
static bool isLiveAcross(Value value, Operation *op, FlowFacts &facts) {
  if (!facts.dominance.properlyDominates(value, op))
    return false;
  if (value.getParentRegion() != op->getParentRegion())
    return true;
  llvm::SetVector<Block *> liveIn;
  for (Operation *user : value.getUsers()) {
    user = op->getParentRegion()->findAncestorOpInRegion(*user);
    if (user->getBlock() == op->getBlock() && op->isBeforeInBlock(user))
      return true;
    if (user->getBlock() != value.getParentBlock())
      liveIn.insert(user->getBlock());
  }
  for (size_t next = 0; next < liveIn.size(); ++next)
    for (Block *earlier : liveIn[next]->getPredecessors()) {
      if (earlier == op->getBlock())
        return true;
      if (earlier != value.getParentBlock())
        liveIn.insert(earlier);
    }
  return false;
}

EntryLifetime::EntryLifetime(const StateObject &table, FlowFacts &facts) {
  auto removals = llvm::filter_to_vector(table.accesses, [&](auto access) {
    return mayRemoveEntry(access, table.shape);
  });
  if (removals.empty())
    return;
  llvm::SetVector<Value> indices;
  keepsAll = !followIndices(table, indices);
  if (keepsAll) {
    bool isRepeated = llvm::any_of(removals, [&](Operation *removal) {
      return facts.reachability.reaches(removal, removal);
    });
    retiredEntries = std::max<uint64_t>(removals.size(),
                                        isRepeated ? maxUnfollowedRemovals : 0);
    return;
  }
  for (Operation *removal : removals) {
    kept[removal] = llvm::filter_to_vector(indices, [&](Value index) {
      return isLiveAcross(index, removal, facts);
    });
    retiredEntries =
        std::max<uint64_t>(retiredEntries, kept[removal].size() + 1);
  }
}
