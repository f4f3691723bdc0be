#ifndef VELA_LIB_TRANSFORMS_LOCKEDBLOCKS_H
#define VELA_LIB_TRANSFORMS_LOCKEDBLOCKS_H

#include "vela/Analysis/AtomicBlocks.h"

namespace vela {

/// The blocks that need a lock where they are placed.
llvm::SmallVector<unsigned> findLockedBlocks(const AtomicBlocks &blocks);

/// Turns the atomics of a block that is locked into reads and writes.
void expandAtomics(const AtomicBlock &block);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_LOCKEDBLOCKS_H
