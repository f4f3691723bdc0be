#include "vela/Frontend/XdpImporter.h"

#include "Object/LiftObject.h"
#include "Settings.h"
#include "Stages.h"
#include "ValueNames.h"
#include "mlir/Dialect/DLTI/DLTI.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMIRToLLVMTranslation.h"
#include "mlir/Target/LLVMIR/Import.h"
#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

#include <set>

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

/// Gives the globals of "MAP:INDEX=FUNCTION" their programs.
static LogicalResult addTailCalls(llvm::Module &module,
                                  ArrayRef<std::string> tailCalls,
                                  Globals &globals, const Locator &locator) {
  for (StringRef text : tailCalls) {
    auto [slot, name] = text.split('=');
    auto *array = globals.find(slot.split(':').first.str());
    uint32_t index = 0;
    if (array == globals.end() || !array->second.map ||
        !array->second.map->holdsPrograms() ||
        slot.split(':').second.getAsInteger(0, index) || name.empty())
      return emitError(locator.getFile())
             << "'" << text
             << "' is not MAP:INDEX=FUNCTION for a program array";
    if (!selectProgram(module, name, locator))
      return failure();
    array->second.members[getIndexKey(index)] = name;
  }
  return success();
}

/// What the rewrites may still need, although nothing uses it yet.
static SmallVector<llvm::GlobalValue *>
getDormantGlobals(llvm::Module &module, const Globals &globals) {
  SmallVector<llvm::GlobalValue *> dormant{
      module.getNamedValue(metadataBytesName)};
  for (const GlobalInfo &info : llvm::make_second_range(globals))
    for (const std::string &name : llvm::make_second_range(info.members))
      if (llvm::GlobalValue *member = module.getNamedValue(name))
        dormant.push_back(member);
  return dormant;
}

static bool callsInlinableFunction(llvm::Function &program) {
  return llvm::any_of(
      llvm::instructions(program), [](llvm::Instruction &instruction) {
        auto *call = dyn_cast<llvm::CallInst>(&instruction);
        auto *callee =
            call ? dyn_cast<llvm::Function>(call->getCalledOperand()) : nullptr;
        return callee && !callee->isDeclaration();
      });
}

/// Optimises and rewrites by turns, since each uncovers work for the other.
static void simplify(llvm::Function &program,
                     SmallVector<llvm::GlobalValue *> kept,
                     const Globals &globals, const Locator &locator) {
  constexpr unsigned maxRounds = 16;
  kept.push_back(&program);
  for (unsigned round = 0; round < maxRounds; ++round) {
    optimize(*program.getParent(), kept);
    bool changed = rewriteContextReads(program);
    changed |= rewriteMapCalls(program, globals, locator);
    changed |= expandMemoryCalls(program);
    if (hasLiftedCode(*program.getParent())) {
      changed |= recoverPointers(program);
      changed |= peelFrames(program);
      if (changed)
        narrowArithmetic(program);
    }
    if (!changed && !callsInlinableFunction(program))
      break;
  }
}

/// Inlines each program's calls, and gives lifted code its pointers before LLVM
/// draws any conclusion from their absence.
static LogicalResult inlinePrograms(llvm::Module &module,
                                    ArrayRef<llvm::GlobalValue *> kept,
                                    const Locator &locator) {
  constexpr uint64_t maxInlinedInstructions = 4'000'000;
  for (llvm::GlobalValue *global : kept)
    if (auto *function = dyn_cast<llvm::Function>(global);
        function && measureInlined(*function, maxInlinedInstructions) >
                        maxInlinedInstructions)
      return emitError(locator.getFile())
             << "'" << function->getName()
             << "' is too large once its calls are inlined";
  inlineAll(module, kept);
  if (hasLiftedCode(module))
    for (llvm::Function &function : module)
      if (!function.isDeclaration()) {
        recoverPointers(function);
        peelFrames(function);
      }
  return success();
}

/// Leaves one function, which calls only primitives; null on an error.
static llvm::Function *flatten(llvm::Function &first, const Globals &globals,
                               std::vector<OutsideWrite> &outsideWrites,
                               const Locator &locator) {
  llvm::Module &module = *first.getParent();
  SmallVector<llvm::GlobalValue *> dormant = getDormantGlobals(module, globals);
  SmallVector<llvm::GlobalValue *> kept = dormant;
  llvm::append_values(kept, &first, module.getFunction("xdp.finish"));
  bool hasTimers =
      !module.getFunction("xdp.helper_timer_set_callback")->use_empty();
  llvm::Function *fireTimer = module.getFunction("xdp.fire_timer");
  if (hasTimers)
    kept.push_back(fireTimer);
  SmallVector<llvm::Function *> outside = findOutsidePrograms(module);
  // Tail calls must be in the programs themselves before those are joined.
  if (failed(inlinePrograms(
          module,
          llvm::to_vector(llvm::concat<llvm::GlobalValue *>(
              kept, llvm::to_vector_of<llvm::GlobalValue *>(outside))),
          locator)))
    return nullptr;
  for (llvm::Function *own : outside)
    llvm::append_range(outsideWrites, findWrites(*own, locator));
  if (module.getFunction("xdp.tail_call_at"))
    optimize(module, kept);
  llvm::Function *program = joinPrograms(first, globals, locator);
  if (!program)
    return nullptr;
  llvm::erase_if(dormant, llvm::IsaPred<llvm::Function>);
  if (hasTimers) {
    kept = dormant;
    llvm::append_values(kept, program, fireTimer);
    optimize(module, kept);
    fireTimersOnUse(*program, globals, locator);
  }
  simplify(*program, dormant, globals, locator);
  llvm::removeFromUsedLists(module, [](llvm::Constant *) { return true; });
  if (localizeHelperVariables(*program))
    simplify(*program, dormant, globals, locator);
  llvm::removeFromUsedLists(module, [](llvm::Constant *) { return true; });
  if (hasLiftedCode(module))
    alignReloadedPointers(*program);
  splitPairs(*program);
  expandIntrinsics(*program);
  return program;
}

/// Why Vela cannot compile `call`; empty if it can.
static std::string findProblem(const llvm::CallInst &call) {
  const auto *callee = dyn_cast<llvm::Function>(call.getCalledOperand());
  if (call.isInlineAsm())
    return "this inline assembly is not supported";
  if (!callee)
    return "calls through a function pointer are not supported";
  StringRef name = callee->getName();
  if (name.consume_front("refused."))
    return name.str();
  if (name.consume_front("unsupported."))
    return ("the helper '" + name + "' is not supported").str();
  if (name.starts_with("xdp.") && name.ends_with("_at"))
    return "cannot tell which map this call uses";
  if (name.starts_with("xdp.") ||
      callee->getIntrinsicID() == llvm::Intrinsic::bswap)
    return {};
  if (callee->isIntrinsic())
    return ("the builtin '" + name + "' is not supported").str();
  if (callee->isDeclaration())
    return ("'" + name + "' is called but not defined").str();
  return ("'" + name + "' is recursive or variadic, which is not supported")
      .str();
}

static LogicalResult checkSupported(llvm::Function &program,
                                    const Locator &locator) {
  llvm::StringSet<> reported;
  for (llvm::Instruction &instruction : llvm::instructions(program)) {
    std::string problem;
    if (auto *call = dyn_cast<llvm::CallInst>(&instruction))
      problem = findProblem(*call);
    if (problem.empty() && instruction.getType()->isFPOrFPVectorTy())
      problem = "floating point is not supported";
    if (!problem.empty() && reported.insert(problem).second)
      emitError(locator.get(instruction), problem);
  }
  if (!reported.empty())
    return failure();
  if (program.getArg(0)->use_empty())
    return success();
  return emitError(
      locator.get(*cast<llvm::Instruction>(program.getArg(0)->user_back())),
      "the context can only be read, one whole field of an ingress packet's "
      "'xdp_md' at a time");
}

using StateAttributes = llvm::MapVector<StringRef, DictionaryAttr>;

/// Describes the globals that are still in use, and makes them declarations.
static FailureOr<StateAttributes> takeState(llvm::Module &module,
                                            const Globals &globals) {
  StateAttributes state;
  for (const auto &[symbol, info] : globals) {
    llvm::GlobalVariable *global = module.getNamedGlobal(symbol);
    if (!global || global->use_empty())
      continue;
    FailureOr<DictionaryAttr> attributes = describeState(*global, info);
    if (failed(attributes))
      return failure();
    state[symbol] = *attributes;
    global->setInitializer(nullptr);
    global->setLinkage(llvm::GlobalValue::ExternalLinkage);
    global->setSection("");
  }
  return state;
}

/// Leaves names, source positions and the calls that they were inlined through.
static void dropDebugScopes(ModuleOp module, Location fallback) {
  AttrTypeReplacer replacer;
  replacer.addReplacement([](FusedLoc fused) -> Attribute {
    return fused.getLocations().empty()
               ? LocationAttr(UnknownLoc::get(fused.getContext()))
               : LocationAttr(fused.getLocations().back());
  });
  replacer.recursivelyReplaceElementsIn(module, /*replaceAttrs=*/false,
                                        /*replaceLocs=*/true);
  module->walk([&](Operation *op) {
    if (isa<UnknownLoc>(op->getLoc()))
      op->setLoc(fallback);
  });
  module->setLoc(fallback);
}

static OwningOpRef<ModuleOp> translate(std::unique_ptr<llvm::Module> llvmModule,
                                       const Globals &globals,
                                       const ValueNames &names,
                                       const Locator &locator) {
  FailureOr<StateAttributes> state = takeState(*llvmModule, globals);
  if (failed(state))
    return nullptr;
  MLIRContext *context = locator.getContext();
  registerLLVMDialectImport(*context);
  context->loadDialect<LLVM::LLVMDialect, DLTIDialect>();
  OwningOpRef<ModuleOp> module = translateLLVMIRToModule(
      std::move(llvmModule), context, /*emitExpensiveWarnings=*/false,
      /*dropDICompositeTypeElements=*/true, /*loadAllDialects=*/false);
  if (!module)
    return nullptr;
  names.restore(*module);
  dropDebugScopes(*module, locator.getFile());

  SymbolTable symbols(*module);
  for (auto [symbol, attributes] : llvm::reverse(*state)) {
    Operation *global = symbols.lookup(symbol);
    global->setDiscardableAttr("xdp.state", attributes);
    global->setLoc(globals.find(symbol.str())->second.loc);
    global->moveBefore(&module->front());
  }
  return module;
}

/// Without `liftsAssembly`, sets `needsAssembly` in place of refusing that.
static OwningOpRef<ModuleOp> tryImport(StringRef path,
                                       const XdpImportOptions &options,
                                       bool liftsAssembly, bool &needsAssembly,
                                       MLIRContext *context) {
  Locator locator(context, path);
  llvm::LLVMContext llvmContext;
  std::unique_ptr<llvm::Module> module =
      readProgram(path, options, liftsAssembly, llvmContext, context);
  if (!module)
    return nullptr;
  llvm::Function *program = selectProgram(*module, options.program, locator);
  if (!program)
    return nullptr;
  Globals globals = describeGlobals(*module, locator);
  if (failed(addTailCalls(*module, options.tailCalls, globals, locator)) ||
      failed(addEntries(*module, options.entries, globals, locator)) ||
      failed(addSettings(*module, options.settings, globals, locator)))
    return nullptr;
  turnQueuesIntoRings(*module, globals);
  resolveRelocations(*module);
  ValueNames::markFields(*module);
  if (failed(linkHelpers(*module, locator)))
    return nullptr;
  std::vector<OutsideWrite> outsideWrites;
  program = flatten(*program, globals, outsideWrites, locator);
  needsAssembly = program && !liftsAssembly && hasInlineAssembly(*program);
  if (!program || needsAssembly || failed(checkSupported(*program, locator)))
    return nullptr;
  warnOfDefaults(*module, globals);
  warnOfOutsideWrites(outsideWrites, *module, globals);
  ValueNames names(*program);
  return translate(std::move(module), globals, names, locator);
}

/// C keeps more names and types than its object does, so a file is taken as an
/// object only if the program turns out to reach its assembly.
OwningOpRef<ModuleOp> vela::importXdp(StringRef path,
                                      const XdpImportOptions &options,
                                      MLIRContext *context) {
  context->loadDialect<state::StateDialect>();
  OwningOpRef<ModuleOp> module;
  std::vector<Diagnostic> diagnostics;
  {
    ScopedDiagnosticHandler collector(context, [&](Diagnostic &diagnostic) {
      diagnostics.push_back(std::move(diagnostic));
    });
    bool needsAssembly = false;
    module = tryImport(path, options, /*liftsAssembly=*/false, needsAssembly,
                       context);
    if (needsAssembly) {
      diagnostics.clear();
      module = tryImport(path, options, /*liftsAssembly=*/true, needsAssembly,
                         context);
    }
  }
  // Inlining, and compiling a file twice, repeat warnings.
  std::set<std::pair<const void *, std::string>> reported;
  for (Diagnostic &diagnostic : diagnostics)
    if (reported
            .emplace(diagnostic.getLocation().getAsOpaquePointer(),
                     diagnostic.str())
            .second)
      context->getDiagEngine().emit(std::move(diagnostic));
  return module;
}
