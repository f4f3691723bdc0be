#include "vela/Support/Error.h"
#include "vela/Trace/Generator.h"

#include <arpa/inet.h>
#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::trace;

constexpr unsigned maxFlows = 1 << 28;
constexpr unsigned maxServers = 1 << 17;
constexpr unsigned maxPaddedBytes = 9000;

Expected<Network> Network::parse(StringRef text) {
  auto [address, length] = text.split('/');
  Network network;
  network.isIpv6 = address.contains(':');
  unsigned allBits = network.prefixBits = network.isIpv6 ? 128 : 32;
  if (inet_pton(network.isIpv6 ? AF_INET6 : AF_INET, address.str().c_str(),
                network.bytes.data()) != 1 ||
      (text.contains('/') && length.getAsInteger(10, network.prefixBits)) ||
      network.prefixBits > allBits)
    return makeError("'{0}' is not an address or a network, such as 10.0.0.0/8",
                     text);
  return network;
}

std::array<uint8_t, 16> Network::getAddress(uint32_t number) const {
  std::array<uint8_t, 16> address = bytes;
  for (unsigned bit = isIpv6 ? 128 : 32; bit-- > prefixBits; number >>= 1) {
    unsigned mask = 0x80U >> bit % 8;
    address[bit / 8] = (address[bit / 8] & ~mask) | (number % 2 * mask);
  }
  return address;
}

Expected<PortRange> PortRange::parse(StringRef text) {
  auto [first, last] = text.split('-');
  PortRange range;
  if (first.getAsInteger(10, range.first) ||
      (text.contains('-') ? last : first).getAsInteger(10, range.last) ||
      range.last < range.first)
    return makeError("'{0}' is not a port or a range, such as 1024-2047", text);
  return range;
}

Expected<WeightedSize> WeightedSize::parse(StringRef text) {
  auto [bytes, weight] = text.split(':');
  WeightedSize size;
  if (bytes.getAsInteger(10, size.frameBytes) ||
      (text.contains(':') && weight.getAsDouble(size.weight)) ||
      !std::isfinite(size.weight) || size.weight <= 0)
    return makeError("'{0}' is not a frame's bytes and weight, such as 60:7",
                     text);
  return size;
}

Error GeneratorOptions::check() const {
  for (auto [share, name] :
       {std::pair(memcachedShare, "memcached requests"),
        std::pair(replyShare, "replies"), std::pair(udpShare, "UDP flows"),
        std::pair(ipv6Share, "IPv6 flows")})
    if (std::isnan(share) || share < 0 || share > 1)
      return makeError("the share of {0} must be from 0 to 1", name);
  if (clientPorts.empty() || serverPorts.empty())
    return makeError("clients and servers each need a port");
  if (frameBytes > maxPaddedBytes || any_of(sizes, [](WeightedSize size) {
        return size.frameBytes > maxPaddedBytes;
      }))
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
