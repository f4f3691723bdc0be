// By Lipton's reduction, packets appear to take turns if each makes at most one
// access that conflicts with another packet's, and that one is atomic.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  if (facts.isTied() || !facts.getBlock().clockReads.empty() ||
      way.getGuardedAccesses() != way.getExclusiveAccesses())
    return;
  SmallVector<StateAccessOpInterface> contended;
  for (StateAccessOpInterface access : way.getExclusiveAccesses()) {
    const StateObject &object = facts.getObject(access);
    if (way.mayMove(object) || object.shape.ringBytes > 0)
      return;
    if (isKeyed(access.getAccessKind())
            ? object.hasAccess(AccessKind::InsertIfAbsent)
            : !facts.isNeverWritten(access))
      contended.push_back(access);
  }
  Reachability &reachability = facts.getBlocks().getFacts().reachability;
  for (StateAccessOpInterface first : contended)
    for (Operation *second : contended)
      if (first.isBurst() || reachability.reaches(first, second))
        return;
  for (Operation *access : contended)
    way.assign(access, Role::Free);
}

constexpr Method methods::singleAtomic{
    Methods::SingleAtomic,
    "a packet makes only one access that could conflict with another's", apply};
