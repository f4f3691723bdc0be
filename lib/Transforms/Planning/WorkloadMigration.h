#ifndef VELA_LIB_TRANSFORMS_PLANNING_WORKLOADMIGRATION_H
#define VELA_LIB_TRANSFORMS_PLANNING_WORKLOADMIGRATION_H

#include "vela/Analysis/StateInventory.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// Carries the counts of an earlier release over to the objects and accesses
/// that the same program has now, and adds a warning that says so. Gives
/// nothing if the two do not have the same state.
std::optional<trace::Profile> migrate(const trace::Profile &stored,
                                      const StateInventory &inventory);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_WORKLOADMIGRATION_H
