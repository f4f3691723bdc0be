#include "vela/Pipelines/Pipelines.h"

#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Dialect/DLTI/DLTI.h"
#include "mlir/Dialect/EmitC/IR/EmitC.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "vela/Conversion/Passes.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;

void vela::buildLiftPipeline(OpPassManager &passes) {
  passes.addPass(createConvertXdpToState());
  passes.addPass(createUnplace());
  passes.addPass(createSCFToControlFlowPass());
  passes.addPass(createCheckSupported());
  passes.addPass(createSimplify());
}

static void optimizeAccesses(OpPassManager &passes, bool locksOnly) {
  passes.addPass(vela::createLayOutRecords());
  passes.addPass(vela::createMergeAccesses({.keepsUpdates = !locksOnly}));
  passes.addPass(vela::createShortenSections());
  if (!locksOnly)
    passes.addPass(vela::createSinkUpdates());
}

void vela::buildPreparePipeline(OpPassManager &passes, bool optimize,
                                bool locksOnly) {
  buildLiftPipeline(passes);
  passes.addPass(createDropUnusedOrdering());
  passes.addPass(createRemoveRepeatedReads());
  passes.addPass(createFormAtomics({.eager = !locksOnly}));
  if (!locksOnly)
    passes.addPass(createGuardWrites());
  passes.addPass(createSinkClockReads());
  passes.addPass(createShortenSections());
  if (optimize)
    optimizeAccesses(passes, locksOnly);
}

void vela::buildOptimizeAccessesPipeline(OpPassManager &passes) {
  optimizeAccesses(passes, /*locksOnly=*/false);
}

void vela::buildOptimizeLockedAccessesPipeline(OpPassManager &passes) {
  optimizeAccesses(passes, /*locksOnly=*/true);
}

void vela::buildLowerToLLVMPipeline(OpPassManager &passes, JitOptions options) {
  passes.addPass(createUnplace());
  passes.addPass(createConvertStateToRuntime(
      {/*trackSites=*/true, options.count, options.learn}));
  passes.addPass(createConvertRuntimeToLLVM());
}

static void lowerToEmitC(OpPassManager &passes,
                         vela::ConvertStateToRuntimeOptions options) {
  passes.addPass(vela::createMapHardwareKeys());
  passes.addPass(vela::createOutlineSteering());
  passes.addPass(vela::createInsertLocks());
  passes.addPass(vela::createConvertStateToRuntime(options));
  passes.addPass(vela::createConvertRuntimeToEmitC());
}

void vela::buildLowerToEmitCPipeline(OpPassManager &passes) {
  lowerToEmitC(passes, {});
}

void vela::buildLowerForCheckPipeline(OpPassManager &passes) {
  lowerToEmitC(passes, {.reportSteps = true});
}

void vela::buildLowerForSimulationPipeline(OpPassManager &passes) {
  lowerToEmitC(passes, {.reportWork = true});
}

void vela::registerDialects(DialectRegistry &registry) {
  registry
      .insert<arith::ArithDialect, cf::ControlFlowDialect, DLTIDialect,
              emitc::EmitCDialect, func::FuncDialect, LLVM::LLVMDialect,
              scf::SCFDialect, packet::PacketDialect, state::StateDialect>();
}

namespace {
struct PrepareOptions : PassPipelineOptions<PrepareOptions> {
  Option<bool> optimize{*this, "optimize",
                        llvm::cl::desc("End with vela-optimize-accesses"),
                        llvm::cl::init(true)};
  Option<bool> locksOnly{*this, "locks-only",
                         llvm::cl::desc("Prepare for no method but the lock")};
};

struct LowerToLLVMOptions : PassPipelineOptions<LowerToLLVMOptions> {
  Option<bool> count{*this, "count",
                     llvm::cl::desc("Add the profiler's counters")};
  Option<bool> learn{*this, "learn",
                     llvm::cl::desc("Add an entry at each miss")};
};
} // namespace

void vela::registerPasses() {
  registerConversionPasses();
  registerTransformsPasses();
  PassPipelineRegistration<>(
      "vela-lift", "Bring a program into the state and packet dialects",
      buildLiftPipeline);
  PassPipelineRegistration<PrepareOptions>(
      "vela-prepare",
      "Bring a program into the form that is analysed and planned",
      [](OpPassManager &passes, const PrepareOptions &options) {
        buildPreparePipeline(passes, options.optimize, options.locksOnly);
      });
  PassPipelineRegistration<>("vela-optimize-accesses",
                             "Reach the same state with fewer commands",
                             buildOptimizeAccessesPipeline);
  PassPipelineRegistration<LowerToLLVMOptions>(
      "vela-lower-to-llvm", "Lower a program for the JIT",
      [](OpPassManager &passes, const LowerToLLVMOptions &options) {
        buildLowerToLLVMPipeline(passes, {options.count, options.learn});
      });
  PassPipelineRegistration<>("vela-lower-to-emitc",
                             "Lock a placed program and lower it to EmitC",
                             buildLowerToEmitCPipeline);
}
