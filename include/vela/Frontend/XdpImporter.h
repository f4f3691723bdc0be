#ifndef VELA_FRONTEND_XDPIMPORTER_H
#define VELA_FRONTEND_XDPIMPORTER_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"
#include "vela/Trace/Entries.h"

#include <string>
#include <vector>

namespace vela {

struct XdpImportOptions {
  /// As Clang's -I, -D and -include.
  std::vector<std::string> includeFolders;
  std::vector<std::string> definitions;
  std::vector<std::string> forcedIncludes;
  /// The function to import, if the file has several XDP programs.
  std::string program;
  /// What a loader would put in program arrays, each as "MAP:INDEX=FUNCTION".
  std::vector<std::string> tailCalls = {};
  std::vector<trace::MapDump> entries = {};
};

/// Compiles the XDP C file at `path` into one function in the LLVM dialect, in
/// the form that the pass `convert-xdp-to-state` describes. Problems, Clang's
/// included, are reported as diagnostics of `context`; null on an error.
mlir::OwningOpRef<mlir::ModuleOp> importXdp(llvm::StringRef path,
                                            const XdpImportOptions &options,
                                            mlir::MLIRContext *context);

} // namespace vela

#endif // VELA_FRONTEND_XDPIMPORTER_H
