#ifndef VELA_LIB_TRANSFORMS_EXPANDATOMICS_H
#define VELA_LIB_TRANSFORMS_EXPANDATOMICS_H

#include "vela/Analysis/AtomicBlocks.h"

namespace vela {

/// Turns the atomics of a block that is locked into reads and writes.
void expandAtomics(const AtomicBlock &block);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_EXPANDATOMICS_H
