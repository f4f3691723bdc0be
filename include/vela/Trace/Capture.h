#ifndef VELA_TRACE_CAPTURE_H
#define VELA_TRACE_CAPTURE_H

#include "vela/Trace/Packet.h"

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace vela::trace {

struct CaptureSummary {
  uint64_t packets = 0;
  /// What had to be made up or left out, for the user to see.
  std::vector<std::string> warnings;
};

/// Told now and then how many packets are read and, unless the capture is a
/// pipe, which fraction of it that is.
using ProgressCallback =
    std::function<void(uint64_t packets, std::optional<double> fraction)>;

/// Streams the pcap or pcapng file at `path` ("-" for standard input), which
/// may be gzipped, in constant memory. A frame without an Ethernet header is
/// given one, and one cut by the snap length is padded with zeros to its length
/// on the wire. Errors name the file and the packet.
llvm::Expected<CaptureSummary>
readCapture(llvm::StringRef path, FrameSink sink,
            const ProgressCallback &progress = {});

/// The ports that a capture's packets arrive on. With neither member, all
/// arrive on port 0.
struct PortMap {
  /// The port of each interface that `byInterface` leaves out.
  std::optional<uint32_t> port;
  /// A key is the name of a pcapng interface, or its number from 0. A pcap file
  /// has only interface 0.
  std::map<std::string, uint32_t> byInterface;

  bool empty() const { return !port && byInterface.empty(); }
};

/// Like `readCapture` above, but gives each frame its port. A packet from an
/// interface that has no port is an error.
llvm::Expected<CaptureSummary>
readCapture(llvm::StringRef path, const PortMap &ports, FrameSink sink,
            const ProgressCallback &progress = {});

/// Writes Ethernet frames as a pcap file with nanosecond timestamps.
class CaptureWriter {
public:
  explicit CaptureWriter(llvm::raw_ostream &os);
  void write(const Frame &frame);

private:
  llvm::raw_ostream &os;
};

} // namespace vela::trace

#endif // VELA_TRACE_CAPTURE_H
