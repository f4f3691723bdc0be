#ifndef VELA_LIB_TARGET_CONFIGURATION_H
#define VELA_LIB_TARGET_CONFIGURATION_H

#include "Backend.h"

namespace vela {

/// Null if packets are not steered.
state::SteeringOp findSteering(mlir::ModuleOp module);
/// How many threads handle packets.
uint64_t getThreads(mlir::ModuleOp module);

void printConfiguration(llvm::raw_ostream &os, mlir::ModuleOp module,
                        const Backend &backend, const RuntimeStorage &storage);

} // namespace vela

#endif // VELA_LIB_TARGET_CONFIGURATION_H
