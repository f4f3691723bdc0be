#ifndef VELA_LIB_DRIVER_PORTS_H
#define VELA_LIB_DRIVER_PORTS_H

#include "Options.h"

namespace vela::driver {

constexpr llvm::StringLiteral assumedPortWarning =
    "the path depends on the ingress port, and packets arrive on port 0 unless "
    "--ingress-port gives another";

/// Checks the ports of the traffic against `program`, the P4 program at `index`
/// as it was imported. Warns if its path depends on a port that nobody gave.
mlir::LogicalResult checkSwitchPorts(mlir::ModuleOp program, size_t index,
                                     const Options &options);

/// Returns a warning if the ports that were given have no effect, or cannot be
/// those of the card that the command writes C for.
std::optional<std::string> findPortWarning(const Options &options);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_PORTS_H
