// Reads the C files and objects that make up one program.

#include "Object/LiftObject.h"
#include "Stages.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

constexpr uint64_t maxObjectBytes = uint64_t(256) << 20;

bool xdp::hasInlineAssembly(const Function &function) {
  return any_of(instructions(function), [](const Instruction &instruction) {
    const auto *call = dyn_cast<CallBase>(&instruction);
    const auto *assembly =
        call ? dyn_cast<InlineAsm>(call->getCalledOperand()) : nullptr;
    return assembly &&
           (!assembly->getAsmString().trim().empty() || isa<CallBrInst>(call));
  });
}

static Expected<std::unique_ptr<Module>>
readObject(StringRef path, const XdpImportOptions &options,
           LLVMContext &context) {
  auto buffer = MemoryBuffer::getFile(path, /*IsText=*/false,
                                      /*RequiresNullTerminator=*/false);
  if (!buffer)
    return createStringError("cannot read it: " + buffer.getError().message());
  if ((*buffer)->getBufferSize() > maxObjectBytes)
    return createStringError("an object may have at most 256 MiB");
  return liftObject(**buffer, options, context);
}

static std::unique_ptr<Module>
readFile(StringRef path, const XdpImportOptions &options, bool liftsAssembly,
         LLVMContext &llvmContext, mlir::MLIRContext *context) {
  if (sys::path::extension(path).equals_insensitive(".o")) {
    auto module = readObject(path, options, llvmContext);
    if (module)
      return std::move(*module);
    mlir::emitError(Locator(context, path).getFile(),
                    toString(module.takeError()));
    return nullptr;
  }
  std::unique_ptr<Module> module = runClang(
      path, options, /*asObject=*/options.statesWork, llvmContext, context);
  if (module && liftsAssembly && any_of(*module, hasInlineAssembly))
    return runClang(path, options, /*asObject=*/true, llvmContext, context);
  return module;
}

/// Each file of a project may have its own copy of the licence.
static void prepareToLink(Module &library, const Module &program) {
  for (GlobalVariable &global : library.globals())
    if (global.hasInitializer() && global.getSection() == "license")
      global.setLinkage(GlobalValue::InternalLinkage);
  if (NamedMDNode *flags = library.getModuleFlagsMetadata();
      flags && program.getModuleFlagsMetadata())
    flags->eraseFromParent();
}

static mlir::LogicalResult
link(Module &program, std::unique_ptr<Module> library, mlir::Location loc) {
  std::string problem;
  program.getContext().setDiagnosticHandlerCallBack(
      [](const DiagnosticInfo *info, void *text) {
        raw_string_ostream os(*static_cast<std::string *>(text));
        DiagnosticPrinterRawOStream printer(os);
        if (info->getSeverity() == DS_Error)
          info->print(printer);
      },
      &problem);
  prepareToLink(*library, program);
  bool hasFailed = Linker::linkModules(program, std::move(library));
  program.getContext().setDiagnosticHandlerCallBack(nullptr);
  if (hasFailed)
    return mlir::emitError(loc, "cannot link this with the program: ")
           << problem;
  return mlir::success();
}

std::unique_ptr<Module> xdp::readProgram(StringRef path,
                                         const XdpImportOptions &options,
                                         bool liftsAssembly,
                                         LLVMContext &llvmContext,
                                         mlir::MLIRContext *context) {
  std::unique_ptr<Module> program =
      readFile(path, options, liftsAssembly, llvmContext, context);
  if (!program)
    return nullptr;
  for (const std::string &own : options.libraries) {
    std::unique_ptr<Module> library =
        readFile(own, options, liftsAssembly, llvmContext, context);
    if (!library || failed(link(*program, std::move(library),
                                Locator(context, own).getFile())))
      return nullptr;
  }
  return program;
}

/// A file that does not compile counts as a program, whose import then says
/// why.
std::vector<bool> vela::findXdpLibraries(ArrayRef<std::string> paths,
                                         const XdpImportOptions &options) {
  mlir::MLIRContext quiet(mlir::MLIRContext::Threading::DISABLED);
  quiet.getDiagEngine().registerHandler([](mlir::Diagnostic &) {});
  LLVMContext llvmContext;
  std::vector<std::unique_ptr<Module>> modules;
  StringSet<> wanted;
  XdpImportOptions linked = options;
  linked.libraries = paths;
  for (const std::string &path : paths)
    if (const auto &module = modules.emplace_back(readFile(
            path, linked, /*liftsAssembly=*/false, llvmContext, &quiet)))
      for (const Function &function : *module)
        if (function.isDeclaration())
          wanted.insert(function.getName());
  std::vector<bool> areLibraries;
  for (const std::unique_ptr<Module> &module : modules)
    areLibraries.push_back(
        module && none_of(*module, [&](const Function &own) {
          return takesXdpContext(own) &&
                 (own.hasSection() ||
                  !(own.hasLocalLinkage() || wanted.contains(own.getName())));
        }));
  return areLibraries;
}
