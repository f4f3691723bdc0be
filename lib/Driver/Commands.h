#ifndef VELA_LIB_DRIVER_COMMANDS_H
#define VELA_LIB_DRIVER_COMMANDS_H

#include "Compilation.h"

namespace vela::driver {

mlir::LogicalResult analyze(Compilation &compilation);
mlir::LogicalResult profile(Compilation &compilation);
/// Serves both `plan` and `compile`.
mlir::LogicalResult plan(Compilation &compilation);
mlir::LogicalResult simulate(Compilation &compilation);
mlir::LogicalResult checkSchedules(Compilation &compilation);
mlir::LogicalResult run(Compilation &compilation);
/// `run` on the software NIC.
mlir::LogicalResult runLive(Compilation &compilation);
mlir::LogicalResult monitor(Compilation &compilation);

mlir::LogicalResult microbench(Compilation &compilation);
mlir::LogicalResult fit(const Options &options);
mlir::LogicalResult curves(const Options &options);
mlir::LogicalResult predict(const Options &options);
mlir::LogicalResult solve(const Options &options);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_COMMANDS_H
