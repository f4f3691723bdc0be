#ifndef VELA_FRONTEND_P4IMPORTER_H
#define VELA_FRONTEND_P4IMPORTER_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/OwningOpRef.h"
#include "vela/Trace/Entries.h"

namespace vela {

/// Runs p4c-bm2-ss, from PATH, on a P4 program and gives the JSON that it
/// writes.
llvm::Expected<std::string> compileP4(llvm::StringRef path,
                                      llvm::ArrayRef<std::string> flags);

/// Imports the BMv2 JSON of a v1model program into the state and packet
/// dialects, as simple_switch would run it after `commands`. Default actions,
/// value sets and replication become part of the code; tables' entries are
/// their first contents. Problems are reported as diagnostics of `context`;
/// null on an error.
mlir::OwningOpRef<mlir::ModuleOp>
importBmv2(llvm::StringRef json, llvm::StringRef path,
           llvm::ArrayRef<trace::SwitchCommand> commands,
           mlir::MLIRContext *context);

/// Returns the place of a branch or a table lookup that depends on the ingress
/// port, if the module that `importBmv2` gave has one.
std::optional<mlir::Location> findPortDependence(mlir::ModuleOp module);

} // namespace vela

#endif // VELA_FRONTEND_P4IMPORTER_H
