#ifndef VELA_FRONTEND_XDPIMPORTER_H
#define VELA_FRONTEND_XDPIMPORTER_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/Diagnostics.h"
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
  /// Further C files and objects that the program is linked with.
  std::vector<std::string> libraries = {};
  /// Flags from the program's own build. Those that do not change what the
  /// source means, such as -O2, are ignored.
  std::vector<std::string> clangFlags = {};
  /// A compile_commands.json, which gives each C file its flags.
  std::string compileCommands = {};
  /// What a loader would set, each as "VARIABLE=VALUE".
  std::vector<std::string> settings = {};
  /// Whether to add `packet.work` for the machine code that the kernel's
  /// offload makes of each BPF instruction. C is then compiled to an object
  /// first.
  bool statesWork = false;
};

/// Whether a diagnostic of `importXdp` is Clang's own, and not about what the
/// program would do on a card.
bool isFromClang(mlir::Diagnostic &diagnostic);

/// How many of `words` the first Clang flag takes up; 0 if there is no such
/// flag.
size_t measureClangFlag(llvm::ArrayRef<const char *> words);

/// Says which of these C files and objects hold no program of their own, but
/// only what the others call.
std::vector<bool> findXdpLibraries(llvm::ArrayRef<std::string> paths,
                                   const XdpImportOptions &options);

/// Compiles the XDP C file or BPF object at `path` into one function in the
/// LLVM dialect, in the form that the pass `convert-xdp-to-state` describes.
/// Problems, Clang's included, are reported as diagnostics of `context`; null
/// on an error.
mlir::OwningOpRef<mlir::ModuleOp> importXdp(llvm::StringRef path,
                                            const XdpImportOptions &options,
                                            mlir::MLIRContext *context);

} // namespace vela

#endif // VELA_FRONTEND_XDPIMPORTER_H
