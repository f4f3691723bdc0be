// A packet has its records in a ring to itself. If the reservation is all that
// it does in the block, fetch-and-adds make that atomic.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  SmallVector<Operation *> reservations;
  for (StateAccessOpInterface access : way.getExclusiveAccesses())
    if (access.getAccessKind() == AccessKind::Reserve)
      reservations.push_back(access);
    else if (facts.getObject(access).shape.ringBytes > 0)
      way.assign(access, Role::Free);
  if (facts.getBlock().objects.size() > 1)
    return;
  for (Operation *first : reservations)
    for (Operation *second : reservations)
      if (facts.getBlocks().getFacts().reachability.reaches(first, second))
        return;
  for (Operation *reservation : reservations)
    way.assign(reservation, Role::Free);
}

constexpr Method methods::rings{
    Methods::Rings, "each packet has the records that it reserves to itself",
    apply};
