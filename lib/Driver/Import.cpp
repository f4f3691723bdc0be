#include "Import.h"

#include "Diagnostics.h"
#include "mlir/Parser/Parser.h"
#include "vela/Frontend/P4Importer.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace vela;

bool driver::isP4Program(StringRef path) {
  return path.ends_with_insensitive(".p4") ||
         path.ends_with_insensitive(".json");
}

static llvm::Error checkKind(StringRef path, StringRef extension,
                             const XdpImportOptions &options,
                             const trace::Entries &entries) {
  bool isP4 = driver::isP4Program(path);
  bool isXdp = extension == ".c" || extension == ".o";
  if (!isP4 && !isXdp && extension != ".mlir")
    return makeError(
        "'{0}' is not a program: expected a .c, .o, .p4, .json or .mlir file",
        path);
  if (!isP4 && !entries.commands.empty())
    return makeError("{0}: entries for a switch need a P4 program",
                     entries.commands.front().where);
  if (!isXdp && !entries.maps.empty())
    return makeError("{0}: a dump of a map needs an XDP program",
                     entries.maps.front().where);
  if (!isXdp && !options.settings.empty())
    return makeError("--set needs an XDP program");
  if (!isXdp && (!options.program.empty() || !options.tailCalls.empty()))
    return makeError("--program and --tail-call need an XDP program");
  return llvm::Error::success();
}

static llvm::Expected<std::string> readSource(StringRef path,
                                              StringRef extension,
                                              const XdpImportOptions &options) {
  if (extension != ".p4")
    return readTextFile(path);
  std::vector<std::string> flags;
  for (const std::string &folder : options.includeFolders)
    flags.push_back("-I" + folder);
  for (const std::string &definition : options.definitions)
    flags.push_back("-D" + definition);
  return compileP4(path, flags);
}

OwningOpRef<ModuleOp> driver::importProgram(StringRef path,
                                            XdpImportOptions options,
                                            const trace::Entries &entries,
                                            MLIRContext *context) {
  std::string extension = llvm::sys::path::extension(path).lower();
  if (failed(check(checkKind(path, extension, options, entries))))
    return nullptr;
  options.entries = entries.maps;
  if (extension == ".o")
    return importXdp(path, options, context);
  FailureOr<std::string> text = check(readSource(path, extension, options));
  if (failed(text))
    return nullptr;
  if (extension == ".mlir")
    return parseSourceString<ModuleOp>(*text, context, path);
  if (extension != ".c")
    return importBmv2(*text, path, entries.commands, context);
  return importXdp(path, options, context);
}
