#ifndef VELA_LIB_TRANSFORMS_PLANNING_BLOCKPATHS_H
#define VELA_LIB_TRANSFORMS_PLANNING_BLOCKPATHS_H

#include "TrafficRates.h"
#include "vela/Analysis/CriticalSections.h"

namespace vela {

/// Says how each path through a block that uses methods is synchronised, and
/// why. `locking` is null if it takes no lock, and `rates` without traffic.
std::vector<report::Path> describePaths(const Synchronization &way,
                                        const BlockLocking *locking,
                                        const TrafficRates *rates);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_BLOCKPATHS_H
