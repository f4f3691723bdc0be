// A packet that has waited for a writer may take that writer's reading of the
// clock for its own, as it had arrived by then. A time that it would store is
// then there already. So one write serves all the packets that wait for it,
// and time still never runs backwards.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  const AtomicBlock &block = facts.getBlock();
  // Another block that holds the same reading has an order of its own.
  for (const AtomicBlock &other : facts.getBlocks().getBlocks())
    if (&other != &block &&
        std::ranges::find_first_of(other.clockReads, block.clockReads) !=
            other.clockReads.end())
      return;
  if (block.clockReads.empty())
    return;
  for (StateAccessOpInterface access : way.getExclusiveAccesses())
    if (Value value = getStoredValue(access);
        value && isTime(value) && !access.isOrdered() &&
        llvm::none_of(facts.getAliases(access), [&](Operation *other) {
          return way.getRole(other) == Role::Shared ||
                 !isGuarded(way.getRole(other));
        }))
      way.assign(access, Role::Touch);
}

constexpr Method methods::sharedClock{
    Methods::SharedClock,
    "one write of the time serves all the packets that wait for it", apply};
