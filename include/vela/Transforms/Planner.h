#ifndef VELA_TRANSFORMS_PLANNER_H
#define VELA_TRANSFORMS_PLANNER_H

#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Placement/Algorithms.h"
#include "vela/Report/Plan.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// Describes the atomic blocks under `root` as they would be in the fastest
/// tier of `profile`, or without one on hardware that has every atomic.
report::Analysis describeBlocks(mlir::Operation *root,
                                const AtomicBlocks &blocks,
                                const model::DeviceProfile *profile);

/// Fails if `workload` is empty, or was profiled from another program.
llvm::Error checkWorkload(const AtomicBlocks &blocks,
                          const trace::Workload &workload);

struct PlanRequest {
  model::DeviceProfile profile;
  trace::Workload workload;
  /// Replaces the capacity of the profile's fastest tier.
  std::optional<uint64_t> sramBytes;
  placement::Algorithm algorithm = placement::Algorithm::Best;
};

struct PlanResult {
  report::Plan plan;
  /// For each object of the inventory.
  std::vector<state::TierAttr> tiers;
};

/// Places the state under `root` and predicts the rate, leaving the IR alone.
/// Fails if the workload is another program's, or if the state does not fit.
llvm::Expected<PlanResult> planPlacement(mlir::Operation *root,
                                         const AtomicBlocks &blocks,
                                         const PlanRequest &request);

} // namespace vela

#endif // VELA_TRANSFORMS_PLANNER_H
