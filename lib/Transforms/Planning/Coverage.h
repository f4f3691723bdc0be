#ifndef VELA_LIB_TRANSFORMS_PLANNING_COVERAGE_H
#define VELA_LIB_TRANSFORMS_PLANNING_COVERAGE_H

#include "vela/Analysis/StateInventory.h"
#include "vela/Report/Plan.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// Says how much of the program the profiled traffic reached, and warns where a
/// prediction for that traffic would say little about the program. `blockRates`
/// is empty if the basic blocks were not counted.
report::Coverage
findCoverage(mlir::Operation *root, const StateInventory &inventory,
             const trace::Profile &profile,
             const llvm::DenseMap<mlir::Block *, double> &blockRates,
             std::vector<report::Warning> &warnings);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_COVERAGE_H
