#include "Staleness.h"

using namespace mlir;
using namespace vela;

Staleness::Staleness(const StateInventory &inventory) {
  for (StateAccessOpInterface access : inventory.getAccesses())
    if (isWrite(access.getAccessKind()))
      writes[access.getObjectName()].push_back(access);
}

bool Staleness::isFresh(StateAccessOpInterface earlier,
                        StateAccessOpInterface later) {
  // Outside its lock, others may change a block.
  if (earlier->getParentRegion() != later->getParentRegion() ||
      !llvm::equal(earlier.getSelector(), later.getSelector()) ||
      !dominance.properlyDominates(earlier, later))
    return false;
  return llvm::none_of(
      writes[later.getObjectName()], [&](StateAccessOpInterface write) {
        bool canChange =
            isKeyed(write.getAccessKind()) ||
            (!isKeyed(later.getAccessKind()) &&
             write.getByteRange().mayOverlap(later.getByteRange()));
        return canChange && write != earlier &&
               reachability.reaches(earlier, write) &&
               reachability.reaches(write, later);
      });
}
