#ifndef VELA_TRACE_GENERATOR_H
#define VELA_TRACE_GENERATOR_H

#include "vela/Trace/Packet.h"

#include <array>
#include <vector>

namespace vela::trace {

/// A range of IPv4 or IPv6 addresses.
struct Network {
  /// In network order. An IPv4 address has only the first four.
  std::array<uint8_t, 16> bytes{};
  unsigned prefixBits = 0;
  bool isIpv6 = false;

  /// Reads "10.0.0.0/8" or "2001:db8::/32". Without a length, it is one
  /// address.
  static llvm::Expected<Network> parse(llvm::StringRef text);
  /// Returns the address whose host part is the low bits of `number`.
  std::array<uint8_t, 16> getAddress(uint32_t number) const;
};

struct PortRange {
  uint16_t first = 0;
  uint16_t last = 0;

  /// Reads "443" or "1024-2047".
  static llvm::Expected<PortRange> parse(llvm::StringRef text);
};

struct WeightedSize {
  unsigned frameBytes = 0;
  double weight = 1;

  /// Reads "1500" or, with a weight, "60:7".
  static llvm::Expected<WeightedSize> parse(llvm::StringRef text);
};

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
  /// Whether a TCP flow opens with a handshake, and counts its bytes.
  bool hasHandshakes = false;
  /// The share of a flow's packets, after its first, that the server sends.
  double replyShare = 0;
  /// The shares of the flows that are UDP, and that are IPv6.
  double udpShare = 0;
  double ipv6Share = 0;
  /// Each packet, bar a handshake's, has a payload to reach one of these sizes.
  std::vector<WeightedSize> sizes = {};
  /// For IPv4 and then for IPv6. The defaults are any address, and ranges that
  /// are set aside for documentation and benchmarks.
  std::array<Network, 2> clientNetworks{
      Network(), Network{{0x20, 0x01, 0x0d, 0xb8}, 32, true}};
  std::array<Network, 2> serverNetworks{
      Network{{198, 18}, 15}, Network{{0x20, 0x01, 0x00, 0x02}, 48, true}};
  /// A flow takes one of the ranges, and a port from that.
  std::vector<PortRange> clientPorts{{1024, 61023}};
  std::vector<PortRange> serverPorts{{443, 443}};

  llvm::Error check() const;
};

/// Makes packets a microsecond apart. Each flow has a fixed server, and a
/// client of its own if the clients' network has room. The options must pass
/// their check.
void generateTraffic(const GeneratorOptions &options,
                     llvm::function_ref<void(const Frame &)> sink);

} // namespace vela::trace

#endif // VELA_TRACE_GENERATOR_H
