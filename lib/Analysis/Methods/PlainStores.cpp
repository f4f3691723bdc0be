// The promise puts no order on times and per-CPU values that no packet reads.
// Each is stored as it comes.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static bool isUnordered(const AccessFacts &facts,
                        StateAccessOpInterface access) {
  Value value = getStoredValue(access);
  return access.getAccessKind() == AccessKind::Write && !access.isOrdered() &&
         (StateObjectOpInterface(facts.getObject(access).op).isPerCpu() ||
          (value && isTime(value)));
}

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  if (facts.isTied())
    return;
  for (StateAccessOpInterface access : way.getExclusiveAccesses())
    if (isUnordered(facts, access) &&
        llvm::all_of(facts.getAliases(access),
                     [&](auto other) { return isUnordered(facts, other); }))
      way.assign(access, way.mayMove(facts.getObject(access)) ? Role::Shared
                                                              : Role::Free);
}

constexpr Method methods::plainStores{
    Methods::PlainStores, "no packet reads these times or per-CPU values",
    apply};
