#ifndef VELA_LIB_DRIVER_IMPORT_H
#define VELA_LIB_DRIVER_IMPORT_H

#include "vela/Frontend/XdpImporter.h"

namespace vela::driver {

bool isP4Program(llvm::StringRef path);

/// Reads a program with the front end that its file's ending calls for. Null on
/// an error, which has been reported.
mlir::OwningOpRef<mlir::ModuleOp> importProgram(llvm::StringRef path,
                                                XdpImportOptions options,
                                                const trace::Entries &entries,
                                                mlir::MLIRContext *context);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_IMPORT_H
