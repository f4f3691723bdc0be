// Flattens a program into one function and simplifies it.

#include "Stages.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;
using namespace vela;

/// Variables are promoted first, while functions are small and that is cheap.
constexpr StringLiteral inlining = "function(sroa),always-inline,globaldce";
/// Not the usual -O2. That would drop state that the program only writes, merge
/// accesses to different maps behind one pointer, and turn switches into
/// tables.
constexpr StringLiteral simplifying =
    "function("
    "lower-expect,sroa,early-cse<memssa>,simplifycfg,"
    "instcombine<no-verify-fixpoint>,lower-constant-intrinsics,jump-threading,"
    "correlated-propagation,simplifycfg,"
    "loop-mssa(loop-rotate,licm),loop(loop-deletion,loop-unroll-full),"
    "sroa,gvn<no-pre;no-load-pre>,sccp,instcombine<no-verify-fixpoint>,"
    "dse,adce,tailcallelim,simplifycfg),globaldce";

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

/// BPF passes everything in registers, so a callback may be declared with
/// narrower integers, or fewer parameters, than its caller uses.
static bool matchSignature(CallInst &call) {
  auto *callee = dyn_cast<Function>(call.getCalledOperand());
  auto isConvertible = [](Type *from, Type *to) {
    return from == to || (from->isIntegerTy() && to->isIntegerTy());
  };
  if (!callee || call.getCalledFunction() || callee->isVarArg() ||
      callee->arg_size() > call.arg_size() ||
      !isConvertible(callee->getReturnType(), call.getType()) ||
      !all_of(callee->args(), [&](Argument &parameter) {
        return isConvertible(
            call.getArgOperand(parameter.getArgNo())->getType(),
            parameter.getType());
      }))
    return false;
  IRBuilder<> builder(&call);
  SmallVector<Value *> arguments;
  for (auto [given, parameter] : zip(call.args(), callee->args()))
    arguments.push_back(
        builder.CreateIntCast(given, parameter.getType(), false));
  call.replaceAllUsesWith(builder.CreateIntCast(
      builder.CreateCall(callee, arguments), call.getType(), false));
  call.eraseFromParent();
  return true;
}

static void removeObstacles(Function &function) {
  for (Instruction &instruction :
       make_early_inc_range(instructions(function))) {
    if (auto *load = dyn_cast<LoadInst>(&instruction)) {
      load->setVolatile(false);
    } else if (auto *store = dyn_cast<StoreInst>(&instruction)) {
      store->setVolatile(false);
    } else if (instruction.isLifetimeStartOrEnd()) {
      // They make promoting each variable cost a walk of the whole function.
      instruction.eraseFromParent();
    } else if (auto *call = dyn_cast<CallInst>(&instruction)) {
      call->removeFnAttr(Attribute::NoInline);
      if (!matchSignature(*call))
        removeIfBarrier(*call);
    }
  }
}

static void runPipeline(Module &module, ArrayRef<GlobalValue *> kept,
                        StringRef pipeline) {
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

void xdp::inlineAll(Module &module, ArrayRef<GlobalValue *> kept) {
  runPipeline(module, kept, inlining);
}

void xdp::optimize(Module &module, ArrayRef<GlobalValue *> kept) {
  runPipeline(module, kept, (inlining + "," + simplifying).str());
}
