#ifndef VELA_LIB_TARGET_HARDWARERULES_H
#define VELA_LIB_TARGET_HARDWARERULES_H

#include "Backend.h"

namespace vela {

/// The objects that are placed in hardware.
llvm::SmallVector<state::ObjectOp> findHardwareTables(mlir::ModuleOp module);

/// The constants that vela_tags.h and hardware.c need, for at most one table.
void describeHardwareKey(llvm::raw_ostream &os, mlir::ModuleOp module,
                         llvm::ArrayRef<Storage> all);

/// Writes hardware_rules.h.
void printHardwareRules(llvm::raw_ostream &os, state::ObjectOp table);

} // namespace vela

#endif // VELA_LIB_TARGET_HARDWARERULES_H
