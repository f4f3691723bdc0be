#ifndef VELA_ANALYSIS_REVISITS_H
#define VELA_ANALYSIS_REVISITS_H

#include "vela/Analysis/StateInventory.h"

namespace vela {

/// The accesses to an element that the packet is sure to have accessed before,
/// and the searches for a key that it is sure to have searched for.
llvm::DenseSet<mlir::Operation *> findRevisits(const StateInventory &inventory);

} // namespace vela

#endif // VELA_ANALYSIS_REVISITS_H
