#include "NativeCode.h"

#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/ExecutionEngine/Orc/AbsoluteSymbols.h"
#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IRReader/IRReader.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/Passes/StandardInstrumentations.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;
using namespace vela;

constexpr StringLiteral startName = "vela_jit_start";
constexpr StringLiteral runName = "vela_jit_run";

/// Defines `scout_handle` as lib/Runtime/jit/scout.h describes.
static void defineScout(Module &module) {
  ValueToValueMapTy unused;
  Function *scout = CloneFunction(module.getFunction("vela_handle"), unused);
  scout->addFnAttr(Attribute::AlwaysInline);
  module.getFunction("scout_handle")->replaceAllUsesWith(scout);
  for (Instruction &instruction : make_early_inc_range(instructions(scout))) {
    auto *call = dyn_cast<CallInst>(&instruction);
    if (!call)
      continue;
    StringRef name =
        call->getCalledFunction()->getName().drop_front(strlen("vela_"));
    bool isArithmetic =
        !call->getType()->isVoidTy() && none_of(call->args(), [](Value *v) {
          return v->getType()->isPointerTy();
        });
    if (Function *substitute = module.getFunction(("scout_" + name).str())) {
      call->setCalledFunction(substitute);
    } else if (!isArithmetic) {
      if (!call->use_empty())
        call->replaceAllUsesWith(Constant::getNullValue(call->getType()));
      call->eraseFromParent();
    }
  }
}

/// LLVM's loop passes take time that is at least quadratic in a loop's exits.
static bool hasHugeLoop(Function &function) {
  constexpr unsigned maxBlocks = 500;
  for (auto cycle = scc_begin(&function); !cycle.isAtEnd(); ++cycle)
    if (cycle->size() > maxBlocks)
      return true;
  return false;
}

/// Optimising takes time that grows faster than the code, and would take a huge
/// handler longer than running it does.
static void exemptIfHuge(Function &function) {
  constexpr unsigned maxInstructions = 12000;
  if (function.isDeclaration() ||
      (function.getInstructionCount() <= maxInstructions &&
       !hasHugeLoop(function)))
    return;
  function.removeFnAttr(Attribute::AlwaysInline);
  function.addFnAttr(Attribute::NoInline);
  function.addFnAttr(Attribute::OptimizeNone);
  for (Instruction &instruction : instructions(function))
    if (auto *call = dyn_cast<CallInst>(&instruction))
      call->addFnAttr(Attribute::NoInline);
}

static Expected<std::unique_ptr<Module>> linkWithRuntime(mlir::ModuleOp handler,
                                                         LLVMContext &context) {
  std::string path = getDataPath("jit-runtime.bc");
  SMDiagnostic problem;
  std::unique_ptr<Module> runtime = parseIRFile(path, problem, context);
  if (!runtime)
    return makeError("cannot load '{0}': {1}", path, problem.getMessage());

  mlir::registerBuiltinDialectTranslation(*handler.getContext());
  mlir::registerLLVMDialectTranslation(*handler.getContext());
  std::unique_ptr<Module> module =
      mlir::translateModuleToLLVMIR(handler, context);
  if (!module)
    return makeError("cannot translate the handler to LLVM IR");
  module->setTargetTriple(runtime->getTargetTriple());
  module->setDataLayout(runtime->getDataLayout());
  if (Linker::linkModules(*runtime, std::move(module)))
    return makeError("cannot link the handler with the runtime");

  defineScout(*runtime);
  for (Function &function : *runtime) {
    exemptIfHuge(function);
    // The code runs here, so it may use all that this processor has.
    for (StringRef attribute : {"target-cpu", "target-features", "tune-cpu"})
      function.removeFnAttr(attribute);
    if (!function.isDeclaration() &&
        !is_contained({startName, runName}, function.getName()))
      function.setLinkage(GlobalValue::InternalLinkage);
  }
  return runtime;
}

static void optimize(Module &module, TargetMachine &machine) {
  LoopAnalysisManager loops;
  FunctionAnalysisManager functions;
  CGSCCAnalysisManager components;
  ModuleAnalysisManager modules;
  // Without this, the passes would not skip the functions that are exempt.
  PassInstrumentationCallbacks callbacks;
  OptNoneInstrumentation skipping(/*DebugLogging=*/false);
  skipping.registerCallbacks(callbacks);
  PassBuilder builder(&machine, {}, std::nullopt, &callbacks);
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(components);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, components, modules);
  builder.buildPerModuleDefaultPipeline(OptimizationLevel::O2)
      .run(module, modules);
}

NativeCode::NativeCode() = default;
NativeCode::~NativeCode() = default;

Expected<std::unique_ptr<NativeCode>>
NativeCode::compile(mlir::ModuleOp module, const StringMap<void *> &symbols) {
  InitializeNativeTarget();
  InitializeNativeTargetAsmPrinter();
  auto host = orc::JITTargetMachineBuilder::detectHost();
  if (!host)
    return host.takeError();
  auto machine = host->createTargetMachine();
  if (!machine)
    return machine.takeError();
  auto context = std::make_unique<LLVMContext>();
  auto linked = linkWithRuntime(module, *context);
  if (!linked)
    return linked.takeError();
  optimize(**linked, **machine);

  std::unique_ptr<NativeCode> code(new NativeCode);
  // The usual register allocator is as slow on a huge handler.
  if (any_of(**linked, std::mem_fn(&Function::hasOptNone)))
    host->setCodeGenOptLevel(CodeGenOptLevel::None);
  if (Error error = orc::LLJITBuilder()
                        .setJITTargetMachineBuilder(*host)
                        .create()
                        .moveInto(code->jit))
    return error;
  orc::LLJIT &jit = *code->jit;
  orc::SymbolMap addresses;
  for (const auto &[name, address] : symbols)
    addresses[jit.mangleAndIntern(name)] = {orc::ExecutorAddr::fromPtr(address),
                                            JITSymbolFlags::Exported};
  if (Error error = jit.getMainJITDylib().define(
          orc::absoluteSymbols(std::move(addresses))))
    return error;
  if (Error error = jit.addIRModule({std::move(*linked), std::move(context)}))
    return error;

  auto find = [&]<typename Signature>(StringRef name,
                                      Signature *&function) -> Error {
    auto address = jit.lookup(name);
    if (address)
      function = address->template toPtr<Signature>();
    return address.takeError();
  };
  if (Error error = find(startName, code->start))
    return error;
  if (Error error = find(runName, code->run))
    return error;
  return code;
}
