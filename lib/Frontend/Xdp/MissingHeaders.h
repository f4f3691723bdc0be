#ifndef VELA_LIB_FRONTEND_XDP_MISSINGHEADERS_H
#define VELA_LIB_FRONTEND_XDP_MISSINGHEADERS_H

#include "mlir/IR/Diagnostics.h"

#include <map>
#include <set>

namespace vela::xdp {

/// Supplies what a program's own build would have generated, or taken from a
/// kernel tree. Nothing is supplied until an error shows that it is missing.
class MissingHeaders {
public:
  /// Whether `error` called for something new, so that another try may succeed.
  bool learnFrom(const mlir::Diagnostic &error);

  /// The stand-in for vmlinux.h, which has the types that packet code uses.
  static std::string getKernelTypesPath();
  /// Starts again with all the running kernel's types in its place. Returns
  /// false if that kernel has no BTF.
  bool useRunningKernel();

  /// Headers to include ahead of the program.
  std::set<std::string> forced;
  /// Paths that should seem to exist, and their text.
  std::map<std::string, std::string> files;
};

/// If `error` is about a header that lies near `program`, adds a note with the
/// flag that finds it.
void suggestIncludeFolder(mlir::Diagnostic &error, llvm::StringRef program);

/// If the file at `path` is written for BCC, reports that and returns true.
bool refuseBccDialect(llvm::StringRef path, mlir::MLIRContext *context);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_MISSINGHEADERS_H
