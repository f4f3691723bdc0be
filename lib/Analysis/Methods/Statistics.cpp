// Updates that commute, of bytes that no packet reads, are hardware atomics.
// They share the lock only where their element might otherwise be reused.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  for (StateAccessOpInterface access : way.getExclusiveAccesses())
    if (facts.isStatistic(access))
      way.assign(access, facts.isTied() || way.mayMove(facts.getObject(access))
                             ? Role::Shared
                             : Role::Free);
}

constexpr Method methods::statistics{
    Methods::Statistics,
    "these updates commute, and no packet reads their bytes", apply};
