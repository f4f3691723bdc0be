// The pcapng format, as in the IETF's draft-ietf-opsawg-pcapng.

#include "CaptureFormats.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

namespace {
constexpr uint32_t sectionBlock = 0x0a0d0d0a;
constexpr uint32_t interfaceBlock = 1;
constexpr uint32_t obsoletePacketBlock = 2;
constexpr uint32_t simplePacketBlock = 3;
constexpr uint32_t enhancedPacketBlock = 6;
constexpr uint32_t byteOrderMagic = 0x1a2b3c4d;
/// The type and the length before a block's body, and the length after it.
constexpr size_t framingBytes = 12;
constexpr size_t maxBlockBytes = size_t(16) << 20;

struct Interface {
  uint32_t linkType = 0;
  uint32_t snapBytes = 0;
  uint64_t ticksPerSecond = 1'000'000;
  uint64_t offsetSeconds = 0;
};

class Reader {
public:
  Reader(RecordSink sink, InterfaceSink describe)
      : sink(sink), describe(describe) {}
  Expected<Ending> read(ByteStream &stream);

private:
  template <typename T>
  T get(ArrayRef<uint8_t> bytes, size_t offset) const {
    return support::endian::read<T>(&bytes[offset], order);
  }
  Error startSection(ArrayRef<uint8_t> start);
  Error readBlock(uint32_t type, ArrayRef<uint8_t> body);
  Error readInterface(ArrayRef<uint8_t> body);
  Error readPacket(uint32_t type, ArrayRef<uint8_t> body);
  Error readSimplePacket(ArrayRef<uint8_t> body);

  RecordSink sink;
  InterfaceSink describe;
  endianness order = endianness::little;
  std::vector<Interface> interfaces;
  uint64_t lastTimeNs = 0;
};
} // namespace

static Error damaged(StringRef what) {
  return makeError("{0}; the file is damaged", what);
}

Error Reader::startSection(ArrayRef<uint8_t> start) {
  interfaces.clear();
  for (endianness candidate : {endianness::little, endianness::big}) {
    order = candidate;
    if (get<uint32_t>(start, 8) == byteOrderMagic)
      return Error::success();
  }
  return damaged("a section header has no byte-order mark");
}

Error Reader::readInterface(ArrayRef<uint8_t> body) {
  constexpr uint16_t nameOption = 2;
  constexpr uint16_t resolutionOption = 9;
  constexpr uint16_t offsetOption = 14;
  if (body.size() < 8)
    return damaged("an interface block is too short");
  Interface interface{get<uint16_t>(body, 0), get<uint32_t>(body, 4)};
  StringRef name;
  for (size_t at = 8; at + 4 <= body.size();) {
    auto code = get<uint16_t>(body, at);
    auto length = get<uint16_t>(body, at + 2);
    at += 4;
    if (at + length > body.size())
      return damaged("an option runs past the end of its block");
    if (code == nameOption)
      name = toStringRef(body.slice(at, length)).rtrim('\0');
    if (code == offsetOption && length == 8)
      interface.offsetSeconds = get<uint64_t>(body, at);
    if (code == resolutionOption && length == 1) {
      bool isBinary = body[at] & 0x80;
      unsigned exponent = body[at] & 0x7f;
      if (exponent > (isBinary ? 63 : 19))
        return damaged("an interface has an impossible clock resolution");
      for (interface.ticksPerSecond = 1; exponent > 0; --exponent)
        interface.ticksPerSecond *= isBinary ? 2 : 10;
    }
    at += alignTo(length, 4);
  }
  describe(interfaces.size(), name);
  interfaces.push_back(interface);
  return Error::success();
}

Error Reader::readPacket(uint32_t type, ArrayRef<uint8_t> body) {
  constexpr size_t headerBytes = 20;
  if (body.size() < headerBytes ||
      get<uint32_t>(body, 12) > body.size() - headerBytes)
    return damaged("a packet runs past the end of its block");
  uint32_t index = type == obsoletePacketBlock ? get<uint16_t>(body, 0)
                                               : get<uint32_t>(body, 0);
  if (index >= interfaces.size())
    return damaged("a packet names an interface that is not described");
  const Interface &interface = interfaces[index];
  constexpr uint64_t nsPerSecond = 1'000'000'000;
  __uint128_t ticks = Make_64(get<uint32_t>(body, 4), get<uint32_t>(body, 8));
  lastTimeNs = uint64_t(ticks * nsPerSecond / interface.ticksPerSecond) +
               interface.offsetSeconds * nsPerSecond;
  return sink({body.slice(headerBytes, get<uint32_t>(body, 12)),
               get<uint32_t>(body, 16), interface.linkType, lastTimeNs, index});
}

Error Reader::readSimplePacket(ArrayRef<uint8_t> body) {
  if (body.size() < 4 || interfaces.empty())
    return damaged("a packet has no length or no interface");
  auto wireBytes = get<uint32_t>(body, 0);
  const Interface &interface = interfaces.front();
  uint32_t storedBytes = interface.snapBytes == 0
                             ? wireBytes
                             : std::min(wireBytes, interface.snapBytes);
  return sink({body.drop_front(4).take_front(storedBytes), wireBytes,
               interface.linkType, lastTimeNs});
}

Error Reader::readBlock(uint32_t type, ArrayRef<uint8_t> body) {
  switch (type) {
  case interfaceBlock:
    return readInterface(body);
  case obsoletePacketBlock:
  case enhancedPacketBlock:
    return readPacket(type, body);
  case simplePacketBlock:
    return readSimplePacket(body);
  default:
    // Statistics, names and the like say nothing about the traffic.
    return Error::success();
  }
}

Expected<Ending> Reader::read(ByteStream &stream) {
  while (true) {
    ArrayRef<uint8_t> start = stream.peek(framingBytes);
    if (start.size() < framingBytes)
      return start.empty() ? Ending::Clean : Ending::CutShort;
    auto type = get<uint32_t>(start, 0);
    if (type == sectionBlock)
      if (Error error = startSection(start))
        return error;
    auto length = get<uint32_t>(start, 4);
    if (length < framingBytes || length > maxBlockBytes || length % 4 != 0)
      return damaged("a block has an impossible length");
    ArrayRef<uint8_t> block = stream.peek(length);
    if (block.size() < length)
      return Ending::CutShort;
    if (get<uint32_t>(block, length - 4) != length)
      return damaged("a block's two lengths disagree");
    if (Error error = readBlock(type, block.slice(8, length - framingBytes)))
      return error;
    stream.skip(length);
  }
}

bool trace::isPcapng(ArrayRef<uint8_t> firstFourBytes) {
  return support::endian::read32le(firstFourBytes.data()) == sectionBlock;
}

Expected<Ending> trace::readPcapng(ByteStream &stream, RecordSink sink,
                                   InterfaceSink describe) {
  return Reader(sink, describe).read(stream);
}
