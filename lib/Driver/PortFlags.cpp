// Checks and reads the flags that say which port packets arrive on.

#include "Flags.h"
#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::driver;

static std::optional<uint32_t> parsePort(StringRef text) {
  uint16_t port = 0;
  if (text.trim().getAsInteger(10, port))
    return std::nullopt;
  return port;
}

static Error readInterfaces(const Flags &flags, trace::PortMap &ports) {
  for (StringRef text : flags.interfacePorts) {
    auto [interface, number] = text.trim().rsplit('=');
    std::optional<uint32_t> port = parsePort(number);
    if (interface.empty() || !port ||
        !ports.byInterface.emplace(interface.trim(), *port).second)
      return makeError("--interface-port takes each interface once, with a "
                       "port from 0 to {0}, as in eth0=1,eth1=2",
                       UINT16_MAX);
  }
  return Error::success();
}

Error driver::readPortFlags(const Flags &flags, Options &options) {
  std::vector<uint32_t> numbers;
  for (StringRef text : flags.ingressPorts) {
    std::optional<uint32_t> port = parsePort(text);
    if (!port)
      return makeError("--ingress-port takes a number from 0 to {0}",
                       UINT16_MAX);
    numbers.push_back(*port);
  }
  trace::PortMap ports;
  if (Error error = readInterfaces(flags, ports))
    return error;
  if (numbers.empty() && ports.empty())
    return Error::success();
  if (!flags.stf.empty())
    return makeError("a packet test gives its own ports");
  if (options.live.usesSoftwareNic())
    return makeError("the software NIC takes its ports from --interface, and "
                     "offers a capture on port 0");
  if (!ports.empty() && flags.traces.empty())
    return makeError("--interface-port goes with --trace");
  if (numbers.size() > 1 && numbers.size() != flags.traces.size())
    return makeError("give --ingress-port once, or once for each --trace");

  size_t next = 0;
  for (Input &input : options.traffic) {
    if (input.kind != Input::Kind::Trace)
      continue;
    input.ports = ports;
    if (!numbers.empty())
      input.ports.port = numbers[next++ % numbers.size()];
  }
  if (flags.traces.empty())
    options.generatedPort = numbers.front();
  return Error::success();
}
