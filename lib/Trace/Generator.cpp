#include "vela/Trace/Generator.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/xxhash.h"

#include <cmath>
#include <random>
#include <unordered_map>

using namespace llvm;
using namespace llvm::support::endian;
using namespace vela;
using namespace vela::trace;

constexpr size_t ipOffset = 14;
constexpr uint8_t tcp = 6, udp = 17;
constexpr uint8_t synFlag = 0x02, ackFlag = 0x10;
using Bytes = SmallVector<uint8_t, 256>;

namespace {
/// The two ends of a packet. Each array has the sender first.
struct Ends {
  std::array<std::array<uint8_t, 16>, 2> addresses;
  std::array<uint16_t, 2> ports;
  bool isIpv6 = false;
  bool isReply = false;

  size_t getTransportOffset() const { return ipOffset + (isIpv6 ? 40 : 20); }
  Ends reverse() const {
    return {
        {addresses[1], addresses[0]}, {ports[1], ports[0]}, isIpv6, !isReply};
  }
};
} // namespace

static uint16_t getChecksum(ArrayRef<uint8_t> bytes, uint32_t sum) {
  for (auto [at, byte] : enumerate(bytes))
    sum += at % 2 == 0 ? byte << 8 : byte;
  sum = (sum & 0xffff) + (sum >> 16);
  return ~(sum + (sum >> 16));
}

/// An odd multiplier scatters numbers without making two alike.
static uint32_t scatter(uint32_t number) { return (number + 1) * 0x2c1b3c6dU; }

static uint16_t choosePort(ArrayRef<PortRange> ranges, uint32_t number) {
  PortRange range = ranges[(number >> 16) % ranges.size()];
  return range.first + number % (range.last - range.first + 1);
}

static Ends chooseEnds(const GeneratorOptions &options, uint32_t client,
                       unsigned servers, bool isIpv6) {
  return {{options.clientNetworks[isIpv6].getAddress(client),
           options.serverNetworks[isIpv6].getAddress((client >> 8) % servers)},
          {choosePort(options.clientPorts, client),
           choosePort(options.serverPorts, scatter(client))},
          isIpv6};
}

/// Has the ports, and room for `length` bytes in all, after the IP header.
static Bytes makeIpPacket(const Ends &ends, uint8_t protocol, uint16_t length) {
  Bytes bytes{2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2};
  if (ends.isReply)
    std::swap(bytes[5], bytes[11]);
  if (ends.isIpv6)
    bytes.append({0x86, 0xdd, 0x60, 0, 0, 0, 0, 0, protocol, 64});
  else
    // It is not to be fragmented.
    bytes.append(
        {0x08, 0x00, 0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, protocol, 0, 0});
  for (const auto &address : ends.addresses)
    append_range(bytes, ArrayRef(address).take_front(ends.isIpv6 ? 16 : 4));
  if (ends.isIpv6) {
    write16be(&bytes[ipOffset + 4], length);
  } else {
    write16be(&bytes[ipOffset + 2], 20 + length);
    write16be(&bytes[ipOffset + 10], getChecksum({&bytes[ipOffset], 20}, 0));
  }
  bytes.resize(bytes.size() + length);
  write16be(&bytes[ends.getTransportOffset()], ends.ports[0]);
  write16be(&bytes[ends.getTransportOffset() + 2], ends.ports[1]);
  return bytes;
}

/// The addresses come just before the transport header, as in a pseudo-header.
static uint16_t getTransportChecksum(const Bytes &bytes, const Ends &ends,
                                     uint8_t protocol) {
  size_t start = ends.getTransportOffset();
  return getChecksum(ArrayRef(bytes).drop_front(start - (ends.isIpv6 ? 32 : 8)),
                     protocol + bytes.size() - start);
}

static size_t getLength(const Ends &ends, size_t headerBytes,
                        size_t frameBytes) {
  size_t start = ends.getTransportOffset();
  return std::max(frameBytes, start + headerBytes) - start;
}

/// `numbers` are the sequence number and the one that is acknowledged.
static Bytes makeSegment(const Ends &ends, uint8_t flags,
                         std::array<uint32_t, 2> numbers, size_t frameBytes) {
  Bytes bytes = makeIpPacket(ends, tcp, getLength(ends, 20, frameBytes));
  uint8_t *header = &bytes[ends.getTransportOffset()];
  write32be(header + 4, numbers[0]);
  write32be(header + 8, (flags & ackFlag) != 0 ? numbers[1] : 0);
  // A 20-byte header, and a full window.
  write32be(header + 12, 0x5000ffff | flags << 16);
  write16be(header + 16, getTransportChecksum(bytes, ends, tcp));
  return bytes;
}

static Bytes makeDatagram(const Ends &ends, size_t frameBytes) {
  size_t length = getLength(ends, 8, frameBytes);
  Bytes bytes = makeIpPacket(ends, udp, length);
  uint8_t *header = &bytes[ends.getTransportOffset()];
  write16be(header + 4, length);
  // A checksum of zero would mean that there is none.
  uint16_t checksum = getTransportChecksum(bytes, ends, udp);
  write16be(header + 6, checksum == 0 ? 0xffff : checksum);
  return bytes;
}

/// As examples/mcrouter/request.h reads it.
static Bytes makeRequest(const GeneratorOptions &options, uint32_t key,
                         uint32_t client, bool isSet) {
  constexpr uint8_t keyBytes = 128, length = 8 + 8 + 24 + keyBytes;
  constexpr size_t portsOffset = 34, headerOffset = portsOffset + 16;
  Ends ends = chooseEnds(options, scatter(client), 1, /*isIpv6=*/false);
  ends.ports[1] = 11211;
  Bytes bytes = makeIpPacket(ends, udp, length);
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

/// Makes the next packet of a flow.
class Flows {
public:
  Flows(const GeneratorOptions &options, std::mt19937_64 &random)
      : options(options), random(random) {}

  Bytes makePacket(uint32_t flow);

private:
  struct Progress {
    /// It stops counting after the handshake.
    uint8_t packets = 0;
    /// The next sequence number of the client, and of the server.
    std::array<uint32_t, 2> next{};
  };

  size_t drawSize();
  Bytes continueConnection(Ends ends, uint32_t client, Progress &progress);

  const GeneratorOptions &options;
  std::mt19937_64 &random;
  std::unordered_map<uint32_t, Progress> started;
};
} // namespace

size_t Flows::drawSize() {
  if (options.sizes.empty())
    return 0;
  double point =
      drawFraction(random) *
      sum_of(map_range(options.sizes, std::mem_fn(&WeightedSize::weight)), 0.0);
  for (WeightedSize size : options.sizes) {
    point -= size.weight;
    if (point < 0)
      return size.frameBytes;
  }
  return options.sizes.back().frameBytes;
}

/// Without replies, the server's part of the handshake is left out.
Bytes Flows::continueConnection(Ends ends, uint32_t client,
                                Progress &progress) {
  enum Stage : uint8_t { Syn, SynAck, Ack, Established };
  std::array<uint32_t, 2> &next = progress.next;
  if (progress.packets == SynAck && options.replyShare == 0)
    ++progress.packets;
  switch (progress.packets < Established ? progress.packets++ : Established) {
  case Syn:
    next = {scatter(client), scatter(~client)};
    return makeSegment(ends, synFlag, {next[0] - 1, 0}, 0);
  case SynAck:
    return makeSegment(ends.reverse(), synFlag | ackFlag,
                       {next[1] - 1, next[0]}, 0);
  case Ack:
    return makeSegment(ends, ackFlag, next, 0);
  default:
    bool isReply = drawFraction(random) < options.replyShare;
    Bytes bytes = makeSegment(isReply ? ends.reverse() : ends, ackFlag,
                              {next[isReply], next[!isReply]}, drawSize());
    next[isReply] += bytes.size() - ends.getTransportOffset() - 20;
    return bytes;
  }
}

Bytes Flows::makePacket(uint32_t flow) {
  // A flow's kind depends on its number alone, so that it never changes.
  auto isAmong = [flow](double share, uint32_t salt) {
    std::array<uint8_t, 8> key{};
    write64le(key.data(), uint64_t(salt) << 32 | flow);
    return share > 0 && std::ldexp(double(xxh3_64bits(key) >> 11), -53) < share;
  };
  uint32_t client = scatter(flow);
  Ends ends = chooseEnds(options, client, options.servers,
                         isAmong(options.ipv6Share, 1));
  bool isUdp = isAmong(options.udpShare, 2);
  if (options.hasHandshakes && !isUdp)
    return continueConnection(ends, client, started[flow]);
  if (options.replyShare > 0 && !started.try_emplace(flow).second &&
      drawFraction(random) < options.replyShare)
    ends = ends.reverse();
  return isUdp ? makeDatagram(ends, drawSize())
               : makeSegment(ends, ackFlag, {}, drawSize());
}

void trace::generateTraffic(const GeneratorOptions &options,
                            function_ref<void(const Frame &)> sink) {
  constexpr unsigned memcachedClients = 1024;
  double share = options.memcachedShare;
  Zipf flows(share < 1 ? options.flows : 0, options.zipfSkew);
  Zipf keys(share > 0 ? options.keys : 0, options.zipfSkew);
  std::mt19937_64 random(options.seed);
  Flows maker(options, random);
  for (uint64_t packet = 0; packet < options.packets; ++packet) {
    bool isShifted = options.shiftAfter > 0 && packet >= options.shiftAfter;
    Bytes bytes;
    if (share > 0 && drawFraction(random) < share) {
      uint64_t bits = random();
      bytes = makeRequest(options, keys.draw(random, isShifted),
                          bits / 2 % memcachedClients, bits % 2 != 0);
    } else {
      bytes = maker.makePacket(flows.draw(random, isShifted));
    }
    bytes.resize(std::max<size_t>(bytes.size(), options.frameBytes));
    sink({bytes, packet * 1000, 0});
  }
}
