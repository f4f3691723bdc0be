#ifndef VELA_LIB_TRANSFORMS_PLANNING_BLOCKSUMMARY_H
#define VELA_LIB_TRANSFORMS_PLANNING_BLOCKSUMMARY_H

#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Report/Plan.h"

namespace vela {

/// Describes each block as it is in its tier; a null tier has every atomic.
std::vector<report::Block>
summarizeBlocks(const AtomicBlocks &blocks,
                llvm::ArrayRef<const model::Tier *> tiers);

/// The name of the first function under `root` that has a body.
std::string getProgramName(mlir::Operation *root);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_BLOCKSUMMARY_H
