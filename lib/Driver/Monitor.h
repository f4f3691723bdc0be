#ifndef VELA_LIB_DRIVER_MONITOR_H
#define VELA_LIB_DRIVER_MONITOR_H

#include "Compilation.h"

namespace vela::driver {

/// The options' settings, with the threshold of `profile` unless they have one.
/// `running` has the card and its layout, for planning again.
mlir::FailureOr<orchestrator::Settings>
getSettings(Compilation &compilation, const model::DeviceProfile &profile,
            const PlanRequest &running);

/// From the first call on, SIGINT and SIGTERM only make this true.
bool isInterrupted();

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_MONITOR_H
