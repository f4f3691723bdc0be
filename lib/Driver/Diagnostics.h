#ifndef VELA_LIB_DRIVER_DIAGNOSTICS_H
#define VELA_LIB_DRIVER_DIAGNOSTICS_H

#include "mlir/IR/Diagnostics.h"

namespace vela::driver {

/// Prints to standard error as a C compiler would, with the line of source.
void printDiagnostic(const mlir::Diagnostic &diagnostic);

/// Tells the user of `error`, if it is one.
mlir::LogicalResult check(llvm::Error error);

template <typename T>
mlir::FailureOr<T> check(llvm::Expected<T> value) {
  if (!value)
    return check(value.takeError());
  return std::move(*value);
}

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_DIAGNOSTICS_H
