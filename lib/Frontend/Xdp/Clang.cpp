// Runs Clang as a library.

#include "MissingHeaders.h"
#include "Object/LiftObject.h"
#include "Stages.h"
#include "vela/Config.h"
#include "vela/Support/Files.h"
#include "clang/Basic/SourceManager.h"
#include "clang/CodeGen/CodeGenAction.h"
#include "clang/Driver/CreateInvocationFromArgs.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/Support/TargetSelect.h"

using namespace vela;

constexpr llvm::StringRef clangMarker = "clang";

bool vela::isFromClang(mlir::Diagnostic &diagnostic) {
  return llvm::any_of(diagnostic.getMetadata(), [](const auto &item) {
    return item.getKind() ==
               mlir::DiagnosticArgument::DiagnosticArgumentKind::String &&
           item.getAsString() == clangMarker;
  });
}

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

  void addError(llvm::StringRef path, const std::string &message) {
    collected.emplace_back(xdp::Locator(context, path).getFile(),
                           mlir::DiagnosticSeverity::Error)
        << message;
  }

  std::vector<mlir::Diagnostic> collected;
  /// Whether the file has included Vela's stand-in for vmlinux.h.
  bool hasIncludedKernelTypes = false;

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

namespace {
/// One file, and how it is to be compiled.
struct Job {
  llvm::StringRef path;
  const XdpImportOptions &options;
  std::vector<std::string> buildFlags;
  bool asObject;
  xdp::MissingHeaders missing;
};
} // namespace

static std::vector<std::string> getArguments(const Job &job) {
  const XdpImportOptions &options = job.options;
  std::vector<std::string> arguments{
      VELA_CLANG_PATH, "--target=bpfel", "-mcpu=v3", "-O2", "-g",
      "-fdebug-compilation-dir=.", "-Wno-unknown-warning-option",
      "-fno-discard-value-names", "-ferror-limit=20", "-fno-caret-diagnostics",
      // Packet code breaks these rules daily and means no harm by it.
      "-fno-strict-aliasing", "-fwrapv",
      // Padding ends up in keys and packets.
      "-ftrivial-auto-var-init=zero",
      // These were warnings when most XDP programs were written.
      "-Wno-error=incompatible-pointer-types", "-Wno-error=int-conversion",
      "-Wno-error=implicit-int"};
  if (!job.asObject)
    llvm::append_values(arguments, "-Xclang", "-disable-llvm-passes");
  // The system's headers want to know which machine they are on.
  llvm::append_values(arguments, "-idirafter", "/usr/include/" VELA_MULTIARCH,
                      "-D__" VELA_PROCESSOR "__");
  for (const std::string &folder : options.includeFolders)
    llvm::append_values(arguments, "-I", folder);
  for (const std::string &definition : options.definitions)
    llvm::append_values(arguments, "-D", definition);
  for (const std::string &header : llvm::concat<const std::string>(
           job.missing.forced, options.forcedIncludes))
    llvm::append_values(arguments, "-include", header);
  llvm::append_range(arguments, job.buildFlags);
  // Last resorts, for headers that a program's own build would have found.
  llvm::append_values(arguments, "-idirafter", getDataPath("xdp/headers"),
                      "-idirafter", "/usr/include/bpf");
  llvm::append_values(arguments, "-x", "c", "--", job.path.str());
  return arguments;
}

/// The BPF back end's failures are reported as Clang's diagnostics.
static std::unique_ptr<llvm::Module>
compileAndLift(clang::CompilerInstance &compiler, const Job &job,
               llvm::LLVMContext &llvmContext, DiagnosticCollector &collector) {
  LLVMInitializeBPFTargetInfo();
  LLVMInitializeBPFTarget();
  LLVMInitializeBPFTargetMC();
  LLVMInitializeBPFAsmPrinter();
  LLVMInitializeBPFAsmParser();
  llvm::SmallString<0> object;
  compiler.setOutputStream(std::make_unique<llvm::raw_svector_ostream>(object));
  clang::EmitObjAction action;
  if (!compiler.ExecuteAction(action))
    return nullptr;
  auto module = xdp::liftObject({object, job.path}, job.options, llvmContext);
  if (module)
    return std::move(*module);
  collector.addError(job.path, llvm::toString(module.takeError()));
  return nullptr;
}

static std::unique_ptr<llvm::Module> compile(const Job &job,
                                             llvm::LLVMContext &llvmContext,
                                             DiagnosticCollector &collector) {
  std::vector<std::string> arguments = getArguments(job);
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
  for (const auto &[name, text] : job.missing.files)
    invocation->getPreprocessorOpts().addRemappedFile(
        name, llvm::MemoryBuffer::getMemBuffer(text).release());

  clang::CompilerInstance compiler(invocation);
  compiler.createVirtualFileSystem(invocationOptions.VFS);
  compiler.createDiagnostics(&collector, /*ShouldOwnClient=*/false);
  if (job.asObject)
    return compileAndLift(compiler, job, llvmContext, collector);
  clang::EmitLLVMOnlyAction action(&llvmContext);
  if (compiler.ExecuteAction(action))
    return action.takeModule();
  if (compiler.hasSourceManager())
    if (auto standIn = compiler.getFileManager().getOptionalFileRef(
            xdp::MissingHeaders::getKernelTypesPath()))
      collector.hasIncludedKernelTypes |=
          compiler.getSourceManager().hasFileInfo(*standIn);
  return nullptr;
}

/// Compiles again for as long as the errors show what is missing.
static std::unique_ptr<llvm::Module>
compileWithHelp(Job &job, llvm::LLVMContext &llvmContext,
                DiagnosticCollector &collector) {
  while (true) {
    collector.collected.clear();
    collector.clear();
    std::unique_ptr<llvm::Module> module = compile(job, llvmContext, collector);
    if (module ||
        llvm::none_of(collector.collected, [&](const mlir::Diagnostic &error) {
          return job.missing.learnFrom(error);
        }))
      return module;
  }
}

std::unique_ptr<llvm::Module> xdp::runClang(llvm::StringRef path,
                                            const XdpImportOptions &options,
                                            bool asObject,
                                            llvm::LLVMContext &llvmContext,
                                            mlir::MLIRContext *context) {
  auto flags = getBuildFlags(path, options);
  if (!flags) {
    mlir::emitError(Locator(context, path).getFile(),
                    llvm::toString(flags.takeError()));
    return nullptr;
  }
  Job job{path, options, std::move(*flags), asObject, {}};
  DiagnosticCollector collector(context);
  std::unique_ptr<llvm::Module> module =
      compileWithHelp(job, llvmContext, collector);
  if (!module && refuseBccDialect(path, context))
    return nullptr;
  if (!module && collector.hasIncludedKernelTypes &&
      job.missing.useRunningKernel()) {
    DiagnosticCollector second(context);
    module = compileWithHelp(job, llvmContext, second);
    if (module)
      collector.collected = std::move(second.collected);
  }
  for (mlir::Diagnostic &diagnostic : collector.collected) {
    suggestIncludeFolder(diagnostic, path);
    diagnostic.getMetadata().emplace_back(clangMarker);
    context->getDiagEngine().emit(std::move(diagnostic));
  }
  return module;
}
