// Runs Clang as a library.

#include "MissingHeaders.h"
#include "Stages.h"
#include "vela/Config.h"
#include "vela/Support/Files.h"
#include "clang/Basic/SourceManager.h"
#include "clang/CodeGen/CodeGenAction.h"
#include "clang/Driver/CreateInvocationFromArgs.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/PreprocessorOptions.h"

using namespace vela;

namespace {
/// Keeps Clang's diagnostics, to be handed to MLIR so that a caller sees one
/// kind.
class DiagnosticCollector : public clang::DiagnosticConsumer {
public:
  explicit DiagnosticCollector(mlir::MLIRContext *context) : context(context) {}

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level,
                        const clang::Diagnostic &diagnostic) override {
    using Engine = clang::DiagnosticsEngine;
    DiagnosticConsumer::HandleDiagnostic(level, diagnostic);
    llvm::SmallString<128> message;
    diagnostic.FormatDiagnostic(message);
    if (level == Engine::Note && !collected.empty())
      collected.back().attachNote(locate(diagnostic)) << message.str().str();
    else if (level >= Engine::Warning)
      collected.emplace_back(locate(diagnostic),
                             level == Engine::Warning
                                 ? mlir::DiagnosticSeverity::Warning
                                 : mlir::DiagnosticSeverity::Error)
          << message.str().str();
  }

  std::vector<mlir::Diagnostic> collected;

private:
  mlir::Location locate(const clang::Diagnostic &diagnostic) const {
    if (!diagnostic.hasSourceManager() || diagnostic.getLocation().isInvalid())
      return mlir::UnknownLoc::get(context);
    const clang::SourceManager &sources = diagnostic.getSourceManager();
    clang::PresumedLoc place =
        sources.getPresumedLoc(sources.getFileLoc(diagnostic.getLocation()));
    if (place.isInvalid())
      return mlir::UnknownLoc::get(context);
    return mlir::FileLineColLoc::get(context, place.getFilename(),
                                     place.getLine(), place.getColumn());
  }

  mlir::MLIRContext *context;
};
} // namespace

static std::vector<std::string>
getArguments(llvm::StringRef path, const XdpImportOptions &options,
             const xdp::MissingHeaders &missing) {
  std::vector<std::string> arguments{
      VELA_CLANG_PATH, "--target=bpfel", "-mcpu=v3", "-O2", "-g",
      "-fdebug-compilation-dir=.", "-Xclang", "-disable-llvm-passes",
      "-fno-discard-value-names", "-ferror-limit=20", "-fno-caret-diagnostics",
      // Packet code breaks these rules daily and means no harm by it.
      "-fno-strict-aliasing", "-fwrapv",
      // Padding ends up in keys and packets.
      "-ftrivial-auto-var-init=zero",
      // These were warnings when most XDP programs were written.
      "-Wno-error=incompatible-pointer-types", "-Wno-error=int-conversion",
      "-Wno-error=implicit-int"};
  // The system's headers want to know which machine they are on.
  llvm::append_values(arguments, "-idirafter", "/usr/include/" VELA_MULTIARCH,
                      "-D__" VELA_PROCESSOR "__");
  // Last resorts, for headers that a program's own build would have found.
  llvm::append_values(arguments, "-idirafter", getDataPath("xdp/headers"),
                      "-idirafter", "/usr/include/bpf");
  for (const std::string &folder : options.includeFolders)
    llvm::append_values(arguments, "-I", folder);
  for (const std::string &definition : options.definitions)
    llvm::append_values(arguments, "-D", definition);
  for (const std::string &header :
       llvm::concat<const std::string>(missing.forced, options.forcedIncludes))
    llvm::append_values(arguments, "-include", header);
  llvm::append_values(arguments, "-x", "c", "--", path.str());
  return arguments;
}

static std::unique_ptr<llvm::Module> compile(llvm::StringRef path,
                                             const XdpImportOptions &options,
                                             const xdp::MissingHeaders &missing,
                                             llvm::LLVMContext &llvmContext,
                                             DiagnosticCollector &collector) {
  std::vector<std::string> arguments = getArguments(path, options, missing);
  auto pointers = llvm::map_to_vector(
      arguments, [](const std::string &text) { return text.c_str(); });

  clang::DiagnosticOptions diagnosticOptions;
  clang::CreateInvocationOptions invocationOptions;
  invocationOptions.VFS = llvm::vfs::getRealFileSystem();
  invocationOptions.Diags = clang::CompilerInstance::createDiagnostics(
      *invocationOptions.VFS, diagnosticOptions, &collector,
      /*ShouldOwnClient=*/false);
  std::shared_ptr<clang::CompilerInvocation> invocation =
      clang::createInvocation(pointers, invocationOptions);
  if (!invocation)
    return nullptr;
  // The driver lets a compiler that is about to exit leak.
  invocation->getFrontendOpts().DisableFree = false;
  invocation->getCodeGenOpts().DisableFree = false;
  for (const auto &[name, text] : missing.files)
    invocation->getPreprocessorOpts().addRemappedFile(
        name, llvm::MemoryBuffer::getMemBuffer(text).release());

  clang::CompilerInstance compiler(invocation);
  compiler.createVirtualFileSystem(invocationOptions.VFS);
  compiler.createDiagnostics(&collector, /*ShouldOwnClient=*/false);
  clang::EmitLLVMOnlyAction action(&llvmContext);
  return compiler.ExecuteAction(action) ? action.takeModule() : nullptr;
}

std::unique_ptr<llvm::Module> xdp::runClang(llvm::StringRef path,
                                            const XdpImportOptions &options,
                                            llvm::LLVMContext &llvmContext,
                                            mlir::MLIRContext *context) {
  MissingHeaders missing;
  while (true) {
    DiagnosticCollector collector(context);
    std::unique_ptr<llvm::Module> module =
        compile(path, options, missing, llvmContext, collector);
    if (!module &&
        llvm::any_of(collector.collected, [&](const mlir::Diagnostic &error) {
          return missing.learnFrom(error);
        }))
      continue;
    for (mlir::Diagnostic &diagnostic : collector.collected) {
      suggestIncludeFolder(diagnostic, path);
      context->getDiagEngine().emit(std::move(diagnostic));
    }
    return module;
  }
}
