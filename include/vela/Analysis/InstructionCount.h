#ifndef VELA_ANALYSIS_INSTRUCTIONCOUNT_H
#define VELA_ANALYSIS_INSTRUCTIONCOUNT_H

#include "mlir/IR/Operation.h"
#include "vela/Support/Work.h"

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

/// How often each basic block under `root` runs for an average packet, guessed
/// in the same way. A loop counts once.
llvm::DenseMap<mlir::Block *, double>
estimateBlockRates(mlir::Operation *root,
                   const llvm::DenseMap<mlir::Operation *, double> &runs);

/// Divides the ops of one program into the classes that a profile has costs
/// for.
class WorkCounter {
public:
  explicit WorkCounter(mlir::Operation *root);

  /// Whether the program states its work with `packet.work`.
  bool isStated() const { return stated; }
  /// Leaves out the op's regions, and its operations on shared memory.
  Work count(mlir::Operation *op) const;

private:
  bool stated = false;
};

} // namespace vela

#endif // VELA_ANALYSIS_INSTRUCTIONCOUNT_H
