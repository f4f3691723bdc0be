#ifndef VELA_ANALYSIS_REACHABILITY_H
#define VELA_ANALYSIS_REACHABILITY_H

#include "mlir/IR/Operation.h"
#include "llvm/ADT/BitVector.h"

namespace vela {

/// Answers which ops can run after which, on any control-flow graph. It stays
/// valid for as long as no block or edge changes.
class Reachability {
public:
  /// Whether a path of at least one edge leads from `from` to `to`, which are
  /// in the same region.
  bool reaches(mlir::Block *from, mlir::Block *to);
  /// Whether `to` can run after `from` for the same packet. An op reaches
  /// itself only in a loop. Regions of one op are taken to reach each other.
  bool reaches(mlir::Operation *from, mlir::Operation *to);

private:
  void analyze(mlir::Region &region);

  struct Row {
    unsigned number = 0;
    /// Empty if the entry does not lead here.
    llvm::BitVector reachable;
  };
  llvm::DenseMap<mlir::Block *, Row> rows;
};

} // namespace vela

#endif // VELA_ANALYSIS_REACHABILITY_H
