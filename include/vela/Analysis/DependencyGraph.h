#ifndef VELA_ANALYSIS_DEPENDENCYGRAPH_H
#define VELA_ANALYSIS_DEPENDENCYGRAPH_H

#include "vela/Analysis/StateInventory.h"

namespace vela {

/// The graph over state objects that has an edge from A to B where a read of A
/// feeds or guards a write of B. Influence travels through values, through
/// branches (early returns included) and through the packet's own buffers.
class DependencyGraph {
public:
  DependencyGraph(mlir::Operation *root, const StateInventory &inventory);

  /// The objects whose writes depend on `object`, in rising order. Objects are
  /// indices into the inventory.
  llvm::ArrayRef<unsigned> getDependents(unsigned object) const {
    return dependents[object];
  }

private:
  std::vector<std::vector<unsigned>> dependents;
};

} // namespace vela

#endif // VELA_ANALYSIS_DEPENDENCYGRAPH_H
