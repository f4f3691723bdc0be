#include "LiftObject.h"

#include "FunctionLifter.h"
#include "vela/Support/Error.h"
#include "llvm/IR/Dominators.h"
#include "llvm/TargetParser/Triple.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

constexpr StringLiteral liftedMarker = "vela.lifted";
/// The kernel's limit for one program.
constexpr size_t maxInstructions = 1'000'000;

bool xdp::hasLiftedCode(const Module &module) {
  return module.getNamedMetadata(liftedMarker) != nullptr;
}

static std::unique_ptr<Module> startModule(StringRef path,
                                           LLVMContext &context) {
  auto module = std::make_unique<Module>(path, context);
  module->setTargetTriple(Triple("bpfel"));
  module->setDataLayout(module->getTargetTriple().computeDataLayout());
  module->addModuleFlag(Module::Warning, "Debug Info Version",
                        DEBUG_METADATA_VERSION);
  module->getOrInsertNamedMetadata(liftedMarker);
  return module;
}

static void promoteRegisters(Function &function) {
  removeUnreachableBlocks(function);
  SmallVector<AllocaInst *> registers;
  for (Instruction &instruction : function.getEntryBlock())
    if (auto *local = dyn_cast<AllocaInst>(&instruction);
        local && local->getAllocatedType()->isIntegerTy())
      registers.push_back(local);
  DominatorTree dominators(function);
  PromoteMemToReg(registers, dominators);
}

static Error liftFunctions(const LiftContext &context) {
  size_t instructions = 0;
  while (true) {
    auto [function, start] = context.globals.takeDeclaredFunction();
    if (!function)
      return Error::success();
    FunctionLifter lifter(context, *function, start);
    instructions += lifter.size();
    if (instructions > maxInstructions)
      return makeError("the object has more than {0} instructions",
                       maxInstructions);
    lifter.lift();
    promoteRegisters(*function);
  }
}

Expected<std::unique_ptr<Module>>
xdp::liftObject(MemoryBufferRef buffer, const XdpImportOptions &options,
                LLVMContext &context) {
  Expected<BpfObject> object = BpfObject::read(buffer);
  if (!object)
    return object.takeError();
  auto annotations = Annotations::read(*object);
  if (!annotations)
    return annotations.takeError();
  std::unique_ptr<Module> module =
      startModule(buffer.getBufferIdentifier(), context);
  DIBuilder debugInfo(*module);
  debugInfo.createCompileUnit(
      DISourceLanguageName(dwarf::DW_LANG_C11),
      debugInfo.createFile(buffer.getBufferIdentifier(), ""), "", true, "", 0);
  Expected<BtfTypes> types = BtfTypes::read(*object, debugInfo);
  if (!types)
    return types.takeError();

  ObjectGlobals globals(*object, *types, *module, debugInfo);
  Error error = globals.define(/*isWholeProgram=*/options.libraries.empty());
  if (!error)
    error = liftFunctions({*object, *types, **annotations, globals, debugInfo,
                           options.statesWork});
  debugInfo.finalize();
  if (error)
    return error;
  return module;
}
