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
  /// The share of packets that are memcached requests, and how many keys they
  /// ask for. Half are gets and half sets, as in YCSB's workload A.
  double memcachedShare = 0;
  unsigned keys = 100'000;
  /// Shorter packets are padded to this.
  unsigned frameBytes = 60;
  /// After so many packets other flows and keys become the popular ones; never
  /// if it is 0.
  uint64_t shiftAfter = 0;

  llvm::Error check() const;
};

/// Makes packets a microsecond apart. Each TCP flow has a client of its own and
/// a fixed server. The options must pass their check.
void generateTraffic(const GeneratorOptions &options,
                     llvm::function_ref<void(const Frame &)> sink);

} // namespace vela::trace

#endif // VELA_TRACE_GENERATOR_H
