#ifndef VELA_LIB_TRANSFORMS_LOCKOUTLINER_H
#define VELA_LIB_TRANSFORMS_LOCKOUTLINER_H

#include "vela/Analysis/CriticalSections.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela {

struct LockRegion {
  state::MutexOp mutex;
  const CriticalSection *section;
};

/// Moves each section into a `state.lock`. A section must come before those
/// that it contains.
void outlineLocks(llvm::ArrayRef<LockRegion> regions);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_LOCKOUTLINER_H
