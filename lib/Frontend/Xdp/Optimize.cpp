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

/// BPF passes everything in 64-bit registers.
static Value *passInRegister(IRBuilder<> &builder, Value *value, Type *type) {
  if (!value || value->getType()->isVoidTy())
    return Constant::getNullValue(type);
  if (value->getType() == type)
    return value;
  if (value->getType()->isPointerTy())
    return builder.CreatePtrToInt(value, type);
  return type->isPointerTy() ? builder.CreateIntToPtr(value, type)
                             : builder.CreateZExtOrTrunc(value, type);
}

/// A callback, or a function from an object, may be declared with other types
/// and another number of parameters than its caller uses.
static bool matchSignature(CallInst &call) {
  auto *callee = dyn_cast<Function>(call.getCalledOperand());
  auto fitsRegisters = [](FunctionType *type) {
    return all_of(type->subtypes(), [](Type *part) {
      return part->isIntOrPtrTy() || part->isVoidTy();
    });
  };
  if (!callee || call.getCalledFunction() || callee->isVarArg() ||
      !fitsRegisters(callee->getFunctionType()) ||
      !fitsRegisters(call.getFunctionType()))
    return false;
  IRBuilder<> builder(&call);
  SmallVector<Value *> arguments;
  for (auto [index, parameter] : enumerate(callee->args()))
    arguments.push_back(passInRegister(
        builder, index < call.arg_size() ? call.getArgOperand(index) : nullptr,
        parameter.getType()));
  Value *result = builder.CreateCall(callee, arguments);
  if (!call.getType()->isVoidTy())
    call.replaceAllUsesWith(passInRegister(builder, result, call.getType()));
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

static uint64_t measure(const Function &function, uint64_t limit,
                        unsigned depth,
                        DenseMap<const Function *, uint64_t> &sizes) {
  constexpr unsigned maxDepth = 64;
  // A recursive function is not inlined, and is refused later.
  if (auto [known, isNew] = sizes.try_emplace(&function, 1); !isNew)
    return known->second;
  if (depth > maxDepth)
    return limit + 1;
  uint64_t size = 0;
  for (const Instruction &instruction : instructions(function)) {
    ++size;
    for (const Value *operand : instruction.operands()) {
      const auto *cast = dyn_cast<PtrToIntOperator>(operand);
      if (const auto *callee =
              dyn_cast<Function>(cast ? cast->getPointerOperand() : operand))
        size += measure(*callee, limit, depth + 1, sizes);
    }
    if (size > limit)
      break;
  }
  return sizes[&function] = size;
}

uint64_t xdp::measureInlined(const Function &function, uint64_t limit) {
  DenseMap<const Function *, uint64_t> sizes;
  return measure(function, limit, 0, sizes);
}

void xdp::inlineAll(Module &module, ArrayRef<GlobalValue *> kept) {
  runPipeline(module, kept, inlining);
}

void xdp::optimize(Module &module, ArrayRef<GlobalValue *> kept) {
  runPipeline(module, kept, (inlining + "," + simplifying).str());
}
