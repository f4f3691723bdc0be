#ifndef VELA_LIB_TRANSFORMS_STALENESS_H
#define VELA_LIB_TRANSFORMS_STALENESS_H

#include "mlir/IR/Dominance.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Analysis/StateInventory.h"

namespace vela {

/// Tells whether a read could be answered at an earlier access to its object.
/// It stays valid while only reads are added and removed.
class Staleness {
public:
  explicit Staleness(const StateInventory &inventory);

  /// Whether `earlier` has always run before `later`, on the same element or
  /// key, and nothing else can have changed what `later` sees since.
  bool isFresh(StateAccessOpInterface earlier, StateAccessOpInterface later);

private:
  llvm::DenseMap<mlir::StringAttr, llvm::SmallVector<StateAccessOpInterface>>
      writes;
  mlir::DominanceInfo dominance;
  Reachability reachability;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_STALENESS_H
