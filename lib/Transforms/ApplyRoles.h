#ifndef VELA_LIB_TRANSFORMS_APPLYROLES_H
#define VELA_LIB_TRANSFORMS_APPLYROLES_H

#include "StepBuilder.h"

namespace vela {

/// Rewrites each access of a block as its role demands, once the lock regions
/// are made. `locking` is null if the block takes no lock.
void applyRoles(const Synchronization &way, const BlockLocking *locking,
                const SplitAtomics &splits);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_APPLYROLES_H
