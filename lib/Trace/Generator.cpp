#include "vela/Trace/Generator.h"

#include "vela/Support/Error.h"
#include "llvm/Support/Endian.h"

#include <array>
#include <cmath>
#include <random>

using namespace llvm;
using namespace llvm::support::endian;
using namespace vela;
using namespace vela::trace;

constexpr unsigned maxFlows = 1 << 28;
constexpr unsigned maxServers = 1 << 17;
constexpr size_t ipOffset = 14;
constexpr size_t tcpOffset = 34;
using Bytes = std::array<uint8_t, 60>;

Error GeneratorOptions::check() const {
  if (flows == 0 || flows > maxFlows)
    return makeError("the flows must number from 1 to {0}", maxFlows);
  if (servers == 0 || servers > maxServers)
    return makeError("the servers must number from 1 to {0}", maxServers);
  if (!std::isfinite(zipfSkew) || zipfSkew < 0)
    return makeError("the skew must be a number, at least 0");
  return Error::success();
}

static uint16_t getChecksum(ArrayRef<uint8_t> bytes, uint32_t sum) {
  for (size_t at = 0; at < bytes.size(); at += 2)
    sum += read16be(&bytes[at]);
  sum = (sum & 0xffff) + (sum >> 16);
  return ~(sum + (sum >> 16));
}

static Bytes makePacket(uint32_t flow, unsigned servers) {
  Bytes bytes{// Ethernet.
              2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 0x08, 0x00,
              // IPv4: 40 bytes, do not fragment, TCP.
              0x45, 0, 0, 40, 0, 0, 0x40, 0, 64, 6};
  // An odd multiplier scatters the flows without making two alike.
  uint32_t client = (flow + 1) * 0x2c1b3c6dU;
  // Servers are in 198.18.0.0/15, which is set aside for benchmarks.
  write32be(&bytes[ipOffset + 12], client);
  write32be(&bytes[ipOffset + 16], 0xc6120000 + (client >> 8) % servers);
  write16be(&bytes[ipOffset + 10], getChecksum({&bytes[ipOffset], 20}, 0));

  write16be(&bytes[tcpOffset], 1024 + client % 60000);
  write16be(&bytes[tcpOffset + 2], 443);
  // A 20-byte header with ACK set, and a full window.
  write32be(&bytes[tcpOffset + 12], 0x5010ffff);
  constexpr uint32_t protocolPlusLength = 6 + 20;
  write16be(&bytes[tcpOffset + 16],
            getChecksum({&bytes[ipOffset + 12], 28}, protocolPlusLength));
  return bytes;
}

void trace::generateTraffic(const GeneratorOptions &options,
                            function_ref<void(const Frame &)> sink) {
  std::vector<double> cumulative(options.flows);
  double total = 0;
  for (auto [rank, sum] : enumerate(cumulative))
    sum = total += std::pow(double(rank + 1), -options.zipfSkew);

  // The engine's output is the same everywhere; a distribution's is not.
  std::mt19937_64 random(options.seed);
  for (uint64_t packet = 0; packet < options.packets; ++packet) {
    double point = std::ldexp(double(random() >> 11), -53) * total;
    auto flow = uint32_t(lower_bound(cumulative, point) - cumulative.begin());
    sink({makePacket(flow, options.servers), packet * 1000, 0});
  }
}
