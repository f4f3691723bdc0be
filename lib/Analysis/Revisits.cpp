#include "vela/Analysis/Revisits.h"

#include "mlir/IR/Dominance.h"

using namespace mlir;
using namespace vela;

DenseSet<Operation *> vela::findRevisits(const StateInventory &inventory) {
  DominanceInfo dominance;
  DenseSet<Operation *> revisits;
  for (const StateObject &object : inventory.getObjects())
    for (StateAccessOpInterface access : object.accesses)
      if (llvm::any_of(object.accesses, [&](StateAccessOpInterface earlier) {
            return isKeyed(earlier.getAccessKind()) ==
                       isKeyed(access.getAccessKind()) &&
                   llvm::equal(earlier.getSelector(), access.getSelector()) &&
                   dominance.properlyDominates(earlier, access);
          }))
        revisits.insert(access);
  return revisits;
}
