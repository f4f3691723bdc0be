#ifndef VELA_ANALYSIS_INSTRUCTIONCOUNT_H
#define VELA_ANALYSIS_INSTRUCTIONCOUNT_H

#include "mlir/IR/Operation.h"

namespace vela {

/// Roughly how many instructions `op` takes, without its regions and its time
/// in shared memory. No card's compiler has been seen to agree.
double estimateInstructions(mlir::Operation *op);

/// Of all the code under `root`.
double estimateCodeSize(mlir::Operation *root);

/// For an average packet. `runs` says how often some ops run; each speaks for
/// its block, and steers the branches before it. Others are taken evenly.
double estimateInstructionsPerPacket(
    mlir::Operation *root,
    const llvm::DenseMap<mlir::Operation *, double> &runs);

} // namespace vela

#endif // VELA_ANALYSIS_INSTRUCTIONCOUNT_H
