#ifndef VELA_LIB_TRANSFORMS_PLANNING_BLOCKSUMMARY_H
#define VELA_LIB_TRANSFORMS_PLANNING_BLOCKSUMMARY_H

#include "TrafficRates.h"
#include "vela/Analysis/Synchronization.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Report/Plan.h"

namespace vela {

/// Describes each block as it is synchronised in its tier; a null tier has
/// every atomic. With `rates`, each path gets its share of the packets.
std::vector<report::Block> summarizeBlocks(
    const AtomicBlocks &blocks, llvm::ArrayRef<const Synchronization *> ways,
    llvm::ArrayRef<const model::Tier *> tiers, const TrafficRates *rates);

/// What packets could observe of a relaxed block, as a sentence.
std::string describeRelaxation(const Synchronization &way);

/// The name of the first function under `root` that has a body.
std::string getProgramName(mlir::Operation *root);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_BLOCKSUMMARY_H
