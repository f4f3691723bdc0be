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

void vela::buildPreparePipeline(OpPassManager &passes) {
  passes.addPass(createConvertXdpToState());
  passes.addPass(createUnplace());
  passes.addPass(createSCFToControlFlowPass());
  passes.addPass(createCheckSupported());
  passes.addPass(createSimplify());
  passes.addPass(createFormAtomics());
}

void vela::buildLowerToLLVMPipeline(OpPassManager &passes, JitOptions options) {
  passes.addPass(createUnplace());
  passes.addPass(createConvertStateToRuntime(
      {/*trackSites=*/true, options.count, options.learn}));
  passes.addPass(createConvertRuntimeToLLVM());
}

void vela::buildLowerToEmitCPipeline(OpPassManager &passes) {
  passes.addPass(createInsertLocks());
  passes.addPass(createConvertStateToRuntime());
  passes.addPass(createConvertRuntimeToEmitC());
}

void vela::registerDialects(DialectRegistry &registry) {
  registry
      .insert<arith::ArithDialect, cf::ControlFlowDialect, DLTIDialect,
              emitc::EmitCDialect, func::FuncDialect, LLVM::LLVMDialect,
              scf::SCFDialect, packet::PacketDialect, state::StateDialect>();
}

namespace {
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
      "vela-prepare",
      "Bring a program into the form that is analysed and planned",
      buildPreparePipeline);
  PassPipelineRegistration<LowerToLLVMOptions>(
      "vela-lower-to-llvm", "Lower a program for the JIT",
      [](OpPassManager &passes, const LowerToLLVMOptions &options) {
        buildLowerToLLVMPipeline(passes, {options.count, options.learn});
      });
  PassPipelineRegistration<>("vela-lower-to-emitc",
                             "Lock a placed program and lower it to EmitC",
                             buildLowerToEmitCPipeline);
}
