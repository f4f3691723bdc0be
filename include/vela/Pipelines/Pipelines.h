#ifndef VELA_PIPELINES_PIPELINES_H
#define VELA_PIPELINES_PIPELINES_H

#include "mlir/Pass/PassManager.h"

namespace vela {

/// `vela-lift`: the start of `vela-prepare`. It moves and merges no access, so
/// `vela check` takes its result as the program's meaning.
void buildLiftPipeline(mlir::OpPassManager &passes);

/// `vela-prepare`: from a front end's output, or from IR that may have been
/// placed before, to the form that is analysed, profiled and planned.
/// Without `optimize`, objects and accesses stay as the author wrote them.
/// With `locksOnly`, no pass prepares for the methods that avoid a lock.
void buildPreparePipeline(mlir::OpPassManager &passes, bool optimize = true,
                          bool locksOnly = false);

/// `vela-optimize-accesses`: the end of that pipeline. It changes neither the
/// blocks nor which of them take a lock.
void buildOptimizeAccessesPipeline(mlir::OpPassManager &passes);
/// The same pipeline, for a plan with locks only.
void buildOptimizeLockedAccessesPipeline(mlir::OpPassManager &passes);

struct JitOptions {
  /// Adds the profiler's counters.
  bool count = false;
  /// Lets the tables that a control plane fills gain an entry at each miss.
  bool learn = false;
};

/// `vela-lower-to-llvm`: for the JIT.
void buildLowerToLLVMPipeline(mlir::OpPassManager &passes, JitOptions options);

/// `vela-lower-to-emitc`: from placed IR to the input of `exportC`.
void buildLowerToEmitCPipeline(mlir::OpPassManager &passes);

/// The same lowering, with calls that tell a stand-in SDK of each step.
void buildLowerForCheckPipeline(mlir::OpPassManager &passes);

/// The same lowering, with calls that tell the simulator of each line's work.
void buildLowerForSimulationPipeline(mlir::OpPassManager &passes);

/// Vela's dialects, and those that its passes read and write.
void registerDialects(mlir::DialectRegistry &registry);

/// Makes Vela's passes and pipelines available by name.
void registerPasses();

} // namespace vela

#endif // VELA_PIPELINES_PIPELINES_H
