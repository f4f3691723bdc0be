#ifndef VELA_LIB_TRANSFORMS_PLANNING_REGIONCOSTS_H
#define VELA_LIB_TRANSFORMS_PLANNING_REGIONCOSTS_H

#include "RegionRates.h"
#include "vela/Placement/Problem.h"

namespace vela {

/// Gives a block's loads if each access makes only the given share of its runs.
using LoadsOfShares = llvm::function_ref<std::vector<model::Load>(
    llvm::function_ref<double(mlir::Operation *)> getShare)>;

/// Adds the locks of a block that uses methods to `option`, ahead of its
/// others, with the operations on their words and those of the readers that
/// restart.
void addRegionCosts(placement::Option &option, const Synchronization &way,
                    const BlockLocking &locking, const TrafficRates &rates,
                    const model::DeviceProfile &profile, unsigned lockTier,
                    LoadsOfShares getLoads);

/// The share of the accesses to `object` that falls on each of `instances`
/// locks.
std::vector<double> getLockShares(const ObjectRate &object, uint64_t instances);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_REGIONCOSTS_H
