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
uint64_t getBytes(const llvm::DIType *type);
/// `type` if it is an array, stripped likewise; otherwise null.
const llvm::DICompositeType *asArray(const llvm::DIType *type);
/// The length of each dimension; 0 where it is unknown.
llvm::SmallVector<uint64_t> getLengths(const llvm::DICompositeType &array);
/// Whether `type`, or its elements, are volatile.
bool isVolatile(const llvm::DIType *type);
/// Whether maps in this section are defined by a struct of numbers, not by BTF.
bool isLegacyMapSection(llvm::StringRef name);
/// What `type` points to, stripped likewise; null if it is no pointer.
const llvm::DIType *getPointee(const llvm::DIType *type);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_DEBUGINFO_H
