#include "Ports.h"

#include "Diagnostics.h"
#include "common/vela_constants.h"
#include "vela/Frontend/P4Importer.h"
#include "vela/Support/Error.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;

static uint32_t getHighestPort(const Options &options, size_t index) {
  uint32_t highest = options.generatedPort.value_or(0);
  for (const Input &input : options.traffic) {
    if (!input.isFor(index))
      continue;
    highest = std::max(highest, input.ports.port.value_or(0));
    for (uint32_t port : llvm::make_second_range(input.ports.byInterface))
      highest = std::max(highest, port);
  }
  return highest;
}

/// True if the program is given packets that arrive on port 0 only for want of
/// a flag.
static bool assumesPort(const Options &options, size_t index) {
  if (options.live.usesSoftwareNic())
    return false;
  bool hasCapture = false;
  for (const Input &input : options.traffic) {
    if (input.kind != Input::Kind::Trace || !input.isFor(index))
      continue;
    if (input.ports.empty())
      return true;
    hasCapture = true;
  }
  return options.command == Command::Check && !hasCapture &&
         !options.generatedPort;
}

LogicalResult driver::checkSwitchPorts(ModuleOp program, size_t index,
                                       const Options &options) {
  // v1model's ingress_port has nine bits.
  constexpr uint32_t highestSwitchPort = 511;
  if (uint32_t port = getHighestPort(options, index); port > highestSwitchPort)
    return check(makeError("a P4 program's ports go up to {0}, so no packet "
                           "can arrive on port {1}",
                           highestSwitchPort, port));
  if (!assumesPort(options, index))
    return success();
  if (std::optional<Location> place = findPortDependence(program))
    emitWarning(*place, assumedPortWarning);
  return success();
}

std::optional<std::string> driver::findPortWarning(const Options &options) {
  if (options.generatedPort && options.command != Command::Check)
    return "--ingress-port has no effect without --trace, since an estimate "
           "has no ports and a workload keeps those that it was counted with";
  if (options.command != Command::Compile)
    return std::nullopt;
  for (size_t index = 0; index < options.programs.size(); ++index)
    if (uint32_t port = getHighestPort(options, index); port >= VELA_PORTS)
      return llvm::formatv("the plan is for packets from port {0}, but the "
                           "generated C receives only on ports 0 and {1}",
                           port, VELA_PORTS - 1);
  return std::nullopt;
}
