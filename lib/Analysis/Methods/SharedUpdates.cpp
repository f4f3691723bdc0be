// Adds commute even where some packets read their bytes. The adds then share
// the lock, and those readers take it alone.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  for (StateAccessOpInterface access : way.getExclusiveAccesses())
    if (access.getAccessKind() == AccessKind::Add &&
        AccessFacts::commute(access, access) && !facts.isStatistic(access) &&
        llvm::all_of(facts.getAliases(access), [&](auto other) {
          return !isBlindUpdate(other) || AccessFacts::commute(access, other) ||
                 other.getAccessKind() != AccessKind::Add;
        }))
      way.assign(access, Role::Shared);
}

const Method methods::sharedUpdates{
    Methods::SharedUpdates, "these adds commute with each other", apply};
