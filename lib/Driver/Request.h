#ifndef VELA_LIB_DRIVER_REQUEST_H
#define VELA_LIB_DRIVER_REQUEST_H

#include "Compilation.h"

namespace vela::driver {

/// A request with all that the options give but the traffic.
mlir::FailureOr<PlanRequest> startRequest(Compilation &compilation);

/// Loads the programs, and everything that the options name for planning them.
mlir::FailureOr<PlanRequest> loadRequest(Compilation &compilation);

/// For `run`. The layout does not change what a program does, so none is
/// profiled for: all goes to SRAM that --sram has room for.
mlir::FailureOr<PlanRequest> adaptForRun(const Options &options,
                                         mlir::FailureOr<PlanRequest> request);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_REQUEST_H
