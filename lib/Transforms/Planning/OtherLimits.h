#ifndef VELA_LIB_TRANSFORMS_PLANNING_OTHERLIMITS_H
#define VELA_LIB_TRANSFORMS_PLANNING_OTHERLIMITS_H

#include "TrafficRates.h"
#include "vela/Model/DeviceProfile.h"

namespace vela {

/// Warns of what a program exceeds on a card, at a cost that is not published.
void warnOfThresholds(mlir::Operation *root,
                      const model::DeviceProfile &profile, report::Plan &plan);

/// Reports the program's `packet.event`s.
void addEvents(mlir::Operation *root, const TrafficRates &rates,
               report::Plan &plan);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_OTHERLIMITS_H
