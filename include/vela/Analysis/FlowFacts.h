#ifndef VELA_ANALYSIS_FLOWFACTS_H
#define VELA_ANALYSIS_FLOWFACTS_H

#include "mlir/IR/Dominance.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Dialect/State/StateInterfaces.h"

namespace vela {

/// What many questions about one function need, each part worked out when it is
/// first wanted. It stays valid for as long as no block or edge changes.
class FlowFacts {
public:
  Reachability reachability;
  mlir::DominanceInfo dominance;
  mlir::PostDominanceInfo postDominance;

  /// Whether `op` only reads the frame, and nothing can have changed what it
  /// reads. The frame's accesses must stay as they are between calls.
  bool readsFrameAsItArrived(mlir::Operation *op);

private:
  /// Each with its bytes, unless it may shift them all.
  using Writes =
      std::vector<std::pair<mlir::Operation *, std::optional<ByteRange>>>;

  llvm::DenseMap<mlir::Value, Writes> writesByBuffer;
};

} // namespace vela

#endif // VELA_ANALYSIS_FLOWFACTS_H
