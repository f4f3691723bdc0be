#include "SearchOutcomes.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Analysis/FlowGroupKey.h"
#include "vela/Dialect/State/StateOps.h"

using namespace mlir;
using namespace vela;

static SearchOutcome findBranchTaken(state::LookupOp lookup, Operation *op,
                                     DominanceInfo &dominance) {
  for (Operation *user : lookup.getFound().getUsers()) {
    auto branch = dyn_cast<cf::CondBranchOp>(user);
    if (!branch || branch.getCondition() != lookup.getFound())
      continue;
    for (Block *next : branch->getSuccessors())
      if (next->getSinglePredecessor() &&
          dominance.dominates(next, op->getBlock()))
        return next == branch.getTrueDest() ? SearchOutcome::Found
                                            : SearchOutcome::Missed;
  }
  return SearchOutcome::Unknown;
}

SearchOutcome vela::findSearchOutcome(StateAccessOpInterface access,
                                      const StateObject &table,
                                      FlowFacts &facts) {
  for (Operation *earlier : table.accesses) {
    auto lookup = dyn_cast<state::LookupOp>(earlier);
    if (!lookup || !areEqual(FlowGroupKey(lookup.getKey()),
                             FlowGroupKey(access.getSelector())))
      continue;
    SearchOutcome outcome = findBranchTaken(lookup, access, facts.dominance);
    if (outcome != SearchOutcome::Unknown &&
        llvm::none_of(table.accesses, [&](StateAccessOpInterface other) {
          AccessKind kind = other.getAccessKind();
          return isKeyed(kind) && isWrite(kind) &&
                 facts.reachability.reaches(lookup, other) &&
                 facts.reachability.reaches(other, access);
        }))
      return outcome;
  }
  return SearchOutcome::Unknown;
}
