#ifndef VELA_LIB_TRANSFORMS_STALENESS_H
#define VELA_LIB_TRANSFORMS_STALENESS_H

#include "mlir/IR/Dominance.h"
#include "vela/Analysis/Reordering.h"

namespace vela {

/// Tells whether a read could be answered at an earlier access to its object.
/// It stays valid while only reads are added and removed.
class Staleness {
public:
  explicit Staleness(mlir::Operation *root) : obstacles(root) {}

  /// Whether `earlier` has always run before `later`, on the same element or
  /// key, and `later` could move up to just behind it.
  bool isFresh(StateAccessOpInterface earlier, StateAccessOpInterface later);

private:
  Obstacles obstacles;
  mlir::DominanceInfo dominance;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_STALENESS_H
