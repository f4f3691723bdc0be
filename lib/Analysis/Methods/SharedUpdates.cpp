// Adds commute even where some packets read their bytes. The adds then share
// the lock, and those readers take it alone.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static bool isBlindAdd(StateAccessOpInterface access) {
  return access.getAccessKind() == AccessKind::Add && isBlindUpdate(access);
}

/// Only a lock that is held alone puts stored times in order.
static bool storesTime(const AtomicBlocks &blocks,
                       StateAccessOpInterface access) {
  return blocks.getClockUses(blocks.getInventory().getObjectOf(access))
      .writers.contains(access);
}

/// An ordered add keeps its fences, so it may share the lock too.
static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  for (StateAccessOpInterface access : way.getExclusiveAccesses())
    if (isBlindAdd(access) && !facts.isStatistic(access) &&
        !storesTime(facts.getBlocks(), access) &&
        llvm::all_of(facts.getAliases(access), [&](auto other) {
          return !isBlindAdd(other) ||
                 other.getByteRange().size == access.getByteRange().size;
        }))
      way.assign(access, Role::Shared);
}

constexpr Method methods::sharedUpdates{
    Methods::SharedUpdates, "these adds commute with each other", apply};
