#include "vela/Trace/Generator.h"

#include "vela/Support/Error.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/xxhash.h"

#include <cmath>
#include <random>

using namespace llvm;
using namespace llvm::support::endian;
using namespace vela;
using namespace vela::trace;

constexpr unsigned maxFlows = 1 << 28;
constexpr unsigned maxServers = 1 << 17;
constexpr size_t ipOffset = 14;
constexpr size_t portsOffset = 34;
constexpr unsigned maxPaddedBytes = 9000;
using Bytes = SmallVector<uint8_t, 256>;

Error GeneratorOptions::check() const {
  if (std::isnan(memcachedShare) || memcachedShare < 0 || memcachedShare > 1)
    return makeError("the share of memcached requests must be from 0 to 1");
  if (frameBytes > maxPaddedBytes)
    return makeError("a frame has at most {0} bytes", maxPaddedBytes);
  if (std::min(flows, keys) == 0 || std::max(flows, keys) > maxFlows)
    return makeError("the flows and the keys must number from 1 to {0}",
                     maxFlows);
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

/// An odd multiplier scatters numbers without making two alike.
static uint32_t scatter(uint32_t number) { return (number + 1) * 0x2c1b3c6dU; }

/// With room for so many bytes after the IPv4 header.
static Bytes makeIpv4(uint32_t client, unsigned servers, uint8_t protocol,
                      uint16_t payloadBytes) {
  Bytes bytes{// Ethernet.
              2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 0x08, 0x00,
              // IPv4, not to be fragmented.
              0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, protocol};
  bytes.resize(portsOffset + payloadBytes);
  write16be(&bytes[ipOffset + 2], 20 + payloadBytes);
  // Servers are in 198.18.0.0/15, which is set aside for benchmarks.
  write32be(&bytes[ipOffset + 12], client);
  write32be(&bytes[ipOffset + 16], 0xc6120000 + (client >> 8) % servers);
  write16be(&bytes[ipOffset + 10], getChecksum({&bytes[ipOffset], 20}, 0));
  write16be(&bytes[portsOffset], 1024 + client % 60000);
  return bytes;
}

static Bytes makeSegment(uint32_t flow, unsigned servers) {
  constexpr uint8_t tcp = 6, length = 20;
  Bytes bytes = makeIpv4(scatter(flow), servers, tcp, length);
  write16be(&bytes[portsOffset + 2], 443);
  // A 20-byte header with ACK set, and a full window.
  write32be(&bytes[portsOffset + 12], 0x5010ffff);
  write16be(&bytes[portsOffset + 16],
            getChecksum({&bytes[ipOffset + 12], 28}, tcp + length));
  return bytes;
}

/// As examples/mcrouter/request.h reads it.
static Bytes makeRequest(uint32_t key, uint32_t client, bool isSet) {
  constexpr uint8_t udp = 17, keyBytes = 128, length = 8 + 8 + 24 + keyBytes;
  constexpr size_t headerOffset = portsOffset + 16;
  Bytes bytes = makeIpv4(scatter(client), 1, udp, length);
  write16be(&bytes[portsOffset + 2], 11211);
  write16be(&bytes[portsOffset + 4], length);
  // The only datagram of its request.
  write16be(&bytes[portsOffset + 12], 1);
  bytes[headerOffset] = 0x80;
  bytes[headerOffset + 1] = isSet;
  write16be(&bytes[headerOffset + 2], keyBytes);
  write32be(&bytes[headerOffset + 8], keyBytes);
  MutableArrayRef<uint8_t> name = MutableArrayRef(bytes).take_back(keyBytes);
  std::ranges::fill(name, '.');
  copy("user" + std::to_string(key), name.begin());
  write32be(&bytes[headerOffset + 12], uint32_t(xxh3_64bits(name)));
  return bytes;
}

/// The engine's output is the same everywhere; a distribution's is not.
static double drawFraction(std::mt19937_64 &random) {
  return std::ldexp(double(random() >> 11), -53);
}

namespace {
class Zipf {
public:
  Zipf(unsigned count, double skew) : cumulative(count) {
    double total = 0;
    for (auto [rank, sum] : enumerate(cumulative))
      sum = total += std::pow(double(rank + 1), -skew);
  }

  /// When `isShifted`, the ranks start half way through.
  uint32_t draw(std::mt19937_64 &random, bool isShifted) const {
    double point = drawFraction(random) * cumulative.back();
    size_t rank = lower_bound(cumulative, point) - cumulative.begin();
    return (rank + (isShifted ? cumulative.size() / 2 : 0)) % cumulative.size();
  }

private:
  std::vector<double> cumulative;
};
} // namespace

void trace::generateTraffic(const GeneratorOptions &options,
                            function_ref<void(const Frame &)> sink) {
  constexpr unsigned memcachedClients = 1024;
  double share = options.memcachedShare;
  Zipf flows(share < 1 ? options.flows : 0, options.zipfSkew);
  Zipf keys(share > 0 ? options.keys : 0, options.zipfSkew);
  std::mt19937_64 random(options.seed);
  for (uint64_t packet = 0; packet < options.packets; ++packet) {
    bool isShifted = options.shiftAfter > 0 && packet >= options.shiftAfter;
    Bytes bytes;
    if (share > 0 && drawFraction(random) < share) {
      uint64_t bits = random();
      bytes = makeRequest(keys.draw(random, isShifted),
                          bits / 2 % memcachedClients, bits % 2 != 0);
    } else {
      bytes = makeSegment(flows.draw(random, isShifted), options.servers);
    }
    bytes.resize(std::max<size_t>(bytes.size(), options.frameBytes));
    sink({bytes, packet * 1000, 0});
  }
}
