#ifndef VELA_TRACE_PACKET_H
#define VELA_TRACE_PACKET_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <optional>

namespace vela::trace {

/// The largest snap length that capture tools use.
constexpr uint32_t maxFrameBytes = 262144;

/// An Ethernet frame on its way in. It does not own its bytes.
struct Frame {
  llvm::ArrayRef<uint8_t> bytes;
  uint64_t timeNs = 0;
  uint32_t port = 0;
};

/// Takes frames in order; an error stops the stream.
using FrameSink = llvm::function_ref<llvm::Error(const Frame &)>;
/// Gives every frame of some traffic to a sink.
using FrameSource = llvm::function_ref<llvm::Error(FrameSink)>;

/// The numbers are XDP's.
enum class Verdict : uint8_t { Aborted, Drop, Pass, Tx, Redirect };
constexpr unsigned verdictCount = 5;

llvm::StringRef getName(Verdict verdict);
std::optional<Verdict> parseVerdict(llvm::StringRef name);

/// What became of an incoming packet, which `packet` numbers from 0.
struct Outcome {
  uint64_t packet = 0;
  Verdict verdict = Verdict::Aborted;
  Frame frame;
};

using OutcomeSink = llvm::function_ref<void(const Outcome &)>;

/// Writes a line of the `vela run --log` format.
void printLogLine(llvm::raw_ostream &os, const Outcome &outcome);

} // namespace vela::trace

#endif // VELA_TRACE_PACKET_H
