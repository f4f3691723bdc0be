// Turns the records of a capture into whole Ethernet frames.

#include "vela/Trace/Capture.h"

#include "CaptureFormats.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Endian.h"

#include <array>
#include <map>
#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::trace;

namespace {
constexpr uint32_t ethernetLinkType = 1;
constexpr size_t ethernetHeaderBytes = 14;
constexpr uint64_t packetsPerProgressReport = 1 << 20;

/// A link layer other than Ethernet; the numbers are tcpdump.org's.
struct LinkLayer {
  uint32_t linkType;
  const char *name;
  size_t headerBytes;
  /// Where the header has an EtherType. Without one, the IP version decides.
  std::optional<size_t> etherTypeOffset;
};

constexpr std::array<LinkLayer, 9> linkLayers{{
    {0, "BSD loopback", 4, std::nullopt},
    {12, "raw IP", 0, std::nullopt},
    {14, "raw IP", 0, std::nullopt},
    {101, "raw IP", 0, std::nullopt},
    {108, "BSD loopback", 4, std::nullopt},
    {113, "Linux cooked", 16, 14},
    {228, "raw IP", 0, std::nullopt},
    {229, "raw IP", 0, std::nullopt},
    {276, "Linux cooked", 20, 0},
}};

class FrameMaker {
public:
  Error make(const Record &record, Frame &frame);
  void addWarnings(std::vector<std::string> &warnings) const;

private:
  Expected<size_t> addEthernetHeader(const Record &record);

  std::vector<uint8_t> rebuilt;
  std::map<StringRef, uint64_t> framesByLinkLayer;
  uint64_t paddedFrames = 0;
};

/// Finds the port of each interface of a capture.
class PortFinder {
public:
  explicit PortFinder(const PortMap &map) : map(map) {}

  void describe(uint32_t number, StringRef name);
  Error assign(const Record &record, Frame &frame) const {
    const std::optional<uint32_t> &port = interfaces[record.interface].port;
    if (!port)
      return reportMissing(record.interface);
    frame.port = *port;
    return Error::success();
  }
  void addWarnings(std::vector<std::string> &warnings) const;

private:
  struct Interface {
    std::string name;
    std::optional<uint32_t> port;
  };

  Error reportMissing(uint32_t number) const;

  const PortMap &map;
  std::vector<Interface> interfaces;
  std::set<std::string> usedKeys;
};
} // namespace

void PortFinder::describe(uint32_t number, StringRef name) {
  interfaces.resize(number + 1);
  Interface &interface = interfaces.back();
  interface = {name.str(), map.empty() ? 0 : map.port};
  // A name overrides a number.
  for (const std::string &key : {utostr(number), interface.name})
    if (auto found = map.byInterface.find(key);
        found != map.byInterface.end()) {
      interface.port = found->second;
      usedKeys.insert(key);
    }
}

Error PortFinder::reportMissing(uint32_t number) const {
  const std::string &name = interfaces[number].name;
  return makeError("comes from interface {0}{1}, which was given no port",
                   number, name.empty() ? "" : " ('" + name + "')");
}

void PortFinder::addWarnings(std::vector<std::string> &warnings) const {
  for (const std::string &key : make_first_range(map.byInterface))
    if (!usedKeys.contains(key))
      warnings.push_back(
          formatv("the capture has no interface '{0}' to give a port to", key));
}

static uint16_t getEtherType(const LinkLayer &layer, ArrayRef<uint8_t> bytes) {
  if (layer.etherTypeOffset && bytes.size() >= *layer.etherTypeOffset + 2)
    return support::endian::read16be(&bytes[*layer.etherTypeOffset]);
  if (layer.etherTypeOffset || bytes.size() <= layer.headerBytes)
    return 0;
  unsigned version = bytes[layer.headerBytes] >> 4;
  if (version == 4)
    return 0x0800;
  return version == 6 ? 0x86dd : 0;
}

/// Gives the number of bytes that the new header replaces.
Expected<size_t> FrameMaker::addEthernetHeader(const Record &record) {
  const auto *layer = find_if(linkLayers, [&](const LinkLayer &known) {
    return known.linkType == record.linkType;
  });
  if (layer == linkLayers.end())
    return makeError("has link type {0}; Vela reads Ethernet, Linux cooked, "
                     "raw IP and BSD loopback captures",
                     record.linkType);
  ++framesByLinkLayer[layer->name];
  // Locally administered addresses.
  rebuilt = {2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 0, 0};
  support::endian::write16be(&rebuilt[ethernetHeaderBytes - 2],
                             getEtherType(*layer, record.bytes));
  return std::min(layer->headerBytes, record.bytes.size());
}

Error FrameMaker::make(const Record &record, Frame &frame) {
  frame.timeNs = record.timeNs;
  // Field by field: one wide load of two fresh stores would wait for all
  // earlier ones.
  frame.bytes = {record.bytes.data(), record.bytes.size()};
  size_t missingBytes =
      std::max<size_t>(record.wireBytes, record.bytes.size()) -
      record.bytes.size();
  if (record.linkType != ethernetLinkType || missingBytes > 0) {
    rebuilt.clear();
    if (record.linkType != ethernetLinkType) {
      auto replaced = addEthernetHeader(record);
      if (!replaced)
        return replaced.takeError();
      frame.bytes = frame.bytes.drop_front(*replaced);
    }
    append_range(rebuilt, frame.bytes);
    paddedFrames += missingBytes > 0;
    rebuilt.resize(
        std::min<size_t>(rebuilt.size() + missingBytes, maxFrameBytes + 1));
    frame.bytes = rebuilt;
  }
  if (frame.bytes.size() > maxFrameBytes)
    return makeError("is longer than the limit of {0} bytes", maxFrameBytes);
  return Error::success();
}

void FrameMaker::addWarnings(std::vector<std::string> &warnings) const {
  for (auto [name, count] : framesByLinkLayer)
    warnings.push_back(formatv("gave an Ethernet header to {0} captured as {1}",
                               formatCount(count, "packet"), name));
  if (paddedFrames > 0)
    warnings.push_back(
        formatv("padded {0}, cut by the snap length, with zeros to the length "
                "on the wire",
                formatCount(paddedFrames, "packet")));
}

static Expected<CaptureSummary> readStream(ByteStream &stream,
                                           const PortMap &ports, FrameSink sink,
                                           const ProgressCallback &progress) {
  ArrayRef<uint8_t> magic = stream.peek(4);
  if (Error error = stream.takeError())
    return error;
  if (magic.size() < 4)
    return makeError(magic.empty() ? "the capture is empty"
                                   : "the capture is truncated in its header");
  if (!isPcap(magic) && !isPcapng(magic))
    return makeError("not a pcap or pcapng capture");

  CaptureSummary summary;
  FrameMaker maker;
  Frame frame;
  PortFinder finder(ports);
  auto describe = [&](uint32_t number, StringRef name) {
    finder.describe(number, name);
  };
  auto take = [&](const Record &record) -> Error {
    if (Error error = maker.make(record, frame))
      return error;
    if (Error error = finder.assign(record, frame))
      return error;
    if (Error error = sink(frame))
      return error;
    if (++summary.packets % packetsPerProgressReport == 0 && progress)
      progress(summary.packets, stream.getFractionRead());
    return Error::success();
  };
  bool hasOneInterface = isPcap(magic);
  if (hasOneInterface)
    describe(0, "");
  auto ending = hasOneInterface ? readPcap(stream, take)
                                : readPcapng(stream, take, describe);
  if (!ending)
    return locateError("packet " + Twine(summary.packets), ending.takeError());
  if (Error error = stream.takeError())
    return error;
  if (*ending == Ending::CutShort || stream.isCutShort()) {
    if (summary.packets == 0)
      return makeError(
          "the capture is truncated before the end of its first packet");
    summary.warnings.push_back(
        formatv("the capture is truncated; using the {0} before the cut",
                formatCount(summary.packets, "whole packet")));
  }
  maker.addWarnings(summary.warnings);
  finder.addWarnings(summary.warnings);
  return summary;
}

Expected<CaptureSummary> trace::readCapture(StringRef path, FrameSink sink,
                                            const ProgressCallback &progress) {
  return readCapture(path, PortMap(), sink, progress);
}

Expected<CaptureSummary> trace::readCapture(StringRef path,
                                            const PortMap &ports,
                                            FrameSink sink,
                                            const ProgressCallback &progress) {
  auto stream = ByteStream::open(path);
  if (!stream)
    return makeError("cannot read the capture '{0}': {1}", path,
                     toString(stream.takeError()));
  StringRef name = path == "-" ? "standard input" : path;
  auto summary = readStream(*stream, ports, sink, progress);
  if (!summary)
    return locateError(name, summary.takeError());
  for (std::string &warning : summary->warnings)
    warning = (name + ": " + warning).str();
  return summary;
}
