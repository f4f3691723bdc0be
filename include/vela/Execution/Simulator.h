#ifndef VELA_EXECUTION_SIMULATOR_H
#define VELA_EXECUTION_SIMULATOR_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Report/Simulation.h"
#include "vela/Support/Files.h"
#include "vela/Trace/Packet.h"

namespace vela {

struct SimulationRequest {
  const model::DeviceProfile &profile;
  /// The program after `buildLowerForSimulationPipeline`, and its project.
  mlir::ModuleOp lowered;
  const FileSet &project;
  /// Without it, packets come as fast as the card takes them.
  std::optional<double> offeredMpps = {};
  /// Of the times at which packets arrive.
  uint64_t seed = 0;
  /// Whether to warn if no packet accesses any state.
  bool hasState = false;
  /// So many packets at the start fill tables and caches, and are not counted.
  uint64_t warmUpPackets = 0;
};

/// Says why the card cannot be simulated, if it cannot.
llvm::Error checkSimulable(const model::DeviceProfile &profile);

/// Runs the generated C over `traffic` in simulated time, in memory that does
/// not grow with the traffic. docs/simulation.md describes the method.
llvm::Expected<report::Simulation> simulate(const SimulationRequest &request,
                                            trace::FrameSource traffic);

} // namespace vela

#endif // VELA_EXECUTION_SIMULATOR_H
