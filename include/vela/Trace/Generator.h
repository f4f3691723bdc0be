#ifndef VELA_TRACE_GENERATOR_H
#define VELA_TRACE_GENERATOR_H

#include "vela/Trace/Packet.h"

namespace vela::trace {

struct GeneratorOptions {
  uint64_t packets = 1'000'000;
  unsigned flows = 100'000;
  unsigned servers = 256;
  double zipfSkew = 0.99;
  uint64_t seed = 1;

  llvm::Error check() const;
};

/// Makes minimum-size TCP packets, a microsecond apart. Each flow has a client
/// of its own and a fixed server. The options must pass their check.
void generateTraffic(const GeneratorOptions &options,
                     llvm::function_ref<void(const Frame &)> sink);

} // namespace vela::trace

#endif // VELA_TRACE_GENERATOR_H
