#ifndef VELA_LIB_EXECUTION_SIMULATIONCONFIG_H
#define VELA_LIB_EXECUTION_SIMULATIONCONFIG_H

#include "vela/Execution/Simulator.h"

namespace vela {

/// The text of simulation_config.h, which gives the simulator the profile's
/// parameters and the cost of each step.
std::string writeSimulationConfig(const SimulationRequest &request);

} // namespace vela

#endif // VELA_LIB_EXECUTION_SIMULATIONCONFIG_H
