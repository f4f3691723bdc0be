#include "mlir/Tools/mlir-translate/Translation.h"
#include "vela/Driver/Driver.h"
#include "vela/Frontend/P4Importer.h"
#include "vela/Frontend/XdpImporter.h"
#include "vela/Pipelines/Pipelines.h"
#include "vela/Target/ExportC.h"
#include "llvm/Support/SourceMgr.h"

using namespace mlir;
using namespace vela;
namespace cl = llvm::cl;

static OwningOpRef<Operation *> importFile(llvm::SourceMgr &sources,
                                           MLIRContext *context,
                                           const XdpImportOptions &options) {
  StringRef path =
      sources.getMemoryBuffer(sources.getMainFileID())->getBufferIdentifier();
  return importXdp(path, options, context);
}

static LogicalResult exportFiles(ModuleOp module, raw_ostream &os) {
  FailureOr<FileSet> files = exportC(module);
  if (failed(files))
    return failure();
  for (const auto &[name, contents] : *files)
    os << "//--- " << name << '\n' << contents;
  return success();
}

void vela::registerTranslations() {
  static cl::list<std::string> includeFolders(
      "I", cl::Prefix, cl::desc("Look for C headers here"));
  static cl::list<std::string> definitions("D", cl::Prefix,
                                           cl::desc("Define a C macro"));
  static cl::list<std::string> forcedIncludes(
      "include", cl::desc("Include a C header first"));
  static cl::opt<std::string> program("program",
                                      cl::desc("Which XDP program to import"));
  TranslateToMLIRRegistration(
      "import-xdp", "Compile an XDP C file or BPF object into the LLVM dialect",
      [](llvm::SourceMgr &sources, MLIRContext *context) {
        return importFile(
            sources, context,
            {includeFolders, definitions, forcedIncludes, program});
      },
      registerDialects);
  TranslateToMLIRRegistration(
      "import-bmv2", "Import the BMv2 JSON of a P4 program",
      [](llvm::SourceMgr &sources,
         MLIRContext *context) -> OwningOpRef<Operation *> {
        const llvm::MemoryBuffer *file =
            sources.getMemoryBuffer(sources.getMainFileID());
        return importBmv2(file->getBuffer(), file->getBufferIdentifier(), {},
                          context);
      },
      registerDialects);
  TranslateFromMLIRRegistration(
      "export-c", "Write nf.c and vela_config.h, as split-file reads them",
      exportFiles, registerDialects);
}
