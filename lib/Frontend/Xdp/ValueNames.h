#ifndef VELA_LIB_FRONTEND_XDP_VALUENAMES_H
#define VELA_LIB_FRONTEND_XDP_VALUENAMES_H

#include "mlir/IR/Operation.h"
#include "llvm/IR/Module.h"

namespace vela::xdp {

/// Carries the names of the source's variables and fields into MLIR. Its import
/// drops the names of values and keeps the discriminators of their locations,
/// so each name crosses as a number.
class ValueNames {
public:
  /// Names the loads of fields, which only unoptimised IR still shows.
  static void markFields(llvm::Module &module);

  /// Leaves only the line tables of the debug information, with a number in the
  /// location of each value that has a name.
  explicit ValueNames(llvm::Function &program);
  /// Gives the imported values their names.
  void restore(mlir::Operation *root) const;

private:
  mlir::Location restore(mlir::Location loc) const;

  std::vector<std::string> names;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_VALUENAMES_H
