#ifndef VELA_LIB_ANALYSIS_REGIONSTEPS_H
#define VELA_LIB_ANALYSIS_REGIONSTEPS_H

#include "vela/Analysis/CriticalSections.h"

namespace vela {

/// Gives each key that `accesses` use a slot of `section`. Returns the access
/// whose key can have none, if there is one.
KeyObstacle assignSlots(const Synchronization &way,
                        llvm::ArrayRef<StateAccessOpInterface> accesses,
                        CriticalSection &section);

/// Finds the steps of a section whose slots are assigned. `inner` has the
/// lockings that may be nested in it. Returns the op that makes that
/// impossible, or null.
mlir::Operation *findSteps(const Synchronization &way,
                           llvm::ArrayRef<BlockLocking> inner,
                           CriticalSection &section);

} // namespace vela

#endif // VELA_LIB_ANALYSIS_REGIONSTEPS_H
