#include "Staleness.h"

using namespace mlir;
using namespace vela;

bool Staleness::isFresh(StateAccessOpInterface earlier,
                        StateAccessOpInterface later) {
  // Outside its lock, others may change a block.
  return earlier->getParentRegion() == later->getParentRegion() &&
         llvm::equal(earlier.getSelector(), later.getSelector()) &&
         !earlier.isOrdered() && !later.isOrdered() &&
         dominance.properlyDominates(earlier, later) &&
         obstacles.mayCross(later, earlier, later);
}
