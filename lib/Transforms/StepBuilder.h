#ifndef VELA_LIB_TRANSFORMS_STEPBUILDER_H
#define VELA_LIB_TRANSFORMS_STEPBUILDER_H

#include "vela/Analysis/CriticalSections.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela {

/// For a read-modify-write, the last step between its read and its write.
using SplitAtomics = llvm::DenseMap<mlir::Operation *, mlir::Operation *>;

/// Builds the steps of restartable sections, except their touches, and works
/// out each plain section's key in front of it. The new ops join the sections.
SplitAtomics buildSteps(llvm::MutableArrayRef<BlockLocking> lockings,
                        FlowFacts &facts);

/// Makes `write` commit its region and run only if it would change anything.
/// `ownSlots` are those that its element may be under.
void buildTouch(state::WriteOp write, const RegionStep &step,
                uint32_t ownSlots);

/// Commits a restartable region on the paths that would leave it open.
void commitAtExits(state::LockOp lock);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_STEPBUILDER_H
