// Flattens a program into one function and simplifies it.

#include "Stages.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace vela;

/// Not the usual -O2. That would drop state that the program only writes, merge
/// accesses to different maps behind one pointer, and turn switches into
/// tables.
constexpr StringLiteral pipeline =
    "always-inline,globaldce,function("
    "lower-expect,sroa,early-cse<memssa>,simplifycfg,"
    "instcombine<no-verify-fixpoint>,lower-constant-intrinsics,jump-threading,"
    "correlated-propagation,simplifycfg,"
    "loop-mssa(loop-rotate,licm),loop(loop-deletion,loop-unroll-full),"
    "sroa,gvn<no-pre;no-load-pre>,sccp,instcombine<no-verify-fixpoint>,"
    "dse,adce,simplifycfg),globaldce";

/// Empty assembly only hides a value from the optimiser, to please the kernel's
/// verifier.
static void removeIfBarrier(CallInst &call) {
  const auto *assembly = dyn_cast<InlineAsm>(call.getCalledOperand());
  if (!assembly || !assembly->getAsmString().trim().empty())
    return;
  if (!call.getType()->isVoidTy()) {
    if (call.arg_size() != 1 ||
        call.getArgOperand(0)->getType() != call.getType())
      return;
    call.replaceAllUsesWith(call.getArgOperand(0));
  }
  call.eraseFromParent();
}

static void removeObstacles(Function &function) {
  for (Instruction &instruction :
       make_early_inc_range(instructions(function))) {
    if (auto *load = dyn_cast<LoadInst>(&instruction)) {
      load->setVolatile(false);
    } else if (auto *store = dyn_cast<StoreInst>(&instruction)) {
      store->setVolatile(false);
    } else if (auto *call = dyn_cast<CallInst>(&instruction)) {
      call->removeFnAttr(Attribute::NoInline);
      removeIfBarrier(*call);
    }
  }
}

void xdp::optimize(Module &module, ArrayRef<GlobalValue *> kept) {
  removeFromUsedLists(module, [](Constant *) { return true; });
  for (GlobalValue &global : module.global_values())
    if (!global.isDeclaration())
      global.setLinkage(GlobalValue::InternalLinkage);
  appendToCompilerUsed(module, kept);
  for (Function &function : module) {
    if (function.isDeclaration())
      continue;
    removeObstacles(function);
    function.removeFnAttr(Attribute::OptimizeNone);
    function.removeFnAttr(Attribute::NoInline);
    function.addFnAttr(Attribute::AlwaysInline);
  }

  LoopAnalysisManager loops;
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager components;
  ModuleAnalysisManager modules;
  PassBuilder builder;
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(components);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, components, modules);
  ModulePassManager passes;
  cantFail(builder.parsePassPipeline(passes, pipeline));
  passes.run(module, modules);
}
