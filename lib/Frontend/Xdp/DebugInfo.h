#ifndef VELA_LIB_FRONTEND_XDP_DEBUGINFO_H
#define VELA_LIB_FRONTEND_XDP_DEBUGINFO_H

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/Diagnostics.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"

namespace vela::xdp {

/// Turns LLVM's debug locations into MLIR's.
class Locator {
public:
  Locator(mlir::MLIRContext *context, llvm::StringRef path)
      : context(context), path(path) {}

  mlir::MLIRContext *getContext() const { return context; }
  mlir::Location getFile() const;
  mlir::Location get(const llvm::Instruction &instruction) const;
  mlir::Location get(const llvm::GlobalVariable &global) const;

private:
  mlir::MLIRContext *context;
  llvm::StringRef path;
};

/// The variable that debug information gives for `global`, or null.
const llvm::DIGlobalVariable *getVariable(const llvm::GlobalVariable &global);
/// `type` without typedefs and qualifiers.
const llvm::DIType *stripQualifiers(const llvm::DIType *type);
/// What `type` points to, stripped likewise; null if it is no pointer.
const llvm::DIType *getPointee(const llvm::DIType *type);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_DEBUGINFO_H
