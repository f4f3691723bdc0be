// Readers of the two capture formats. They are ours, not libpcap's, because
// libpcap refuses a pcapng file whose interfaces differ in link type or snap
// length, and takes longer over a packet than the profiler does. The tests
// compare the two.

#ifndef VELA_LIB_TRACE_CAPTUREFORMATS_H
#define VELA_LIB_TRACE_CAPTUREFORMATS_H

#include "ByteStream.h"
#include "llvm/ADT/STLFunctionalExtras.h"

namespace vela::trace {

/// A packet as the file stores it.
struct Record {
  llvm::ArrayRef<uint8_t> bytes;
  uint32_t wireBytes = 0;
  uint32_t linkType = 0;
  uint64_t timeNs = 0;
  /// The interface that captured it, numbered within its section of the file.
  uint32_t interface = 0;
};

using RecordSink = llvm::function_ref<llvm::Error(const Record &)>;

/// Takes each interface as it is described. Its name may be empty.
using InterfaceSink =
    llvm::function_ref<void(uint32_t number, llvm::StringRef name)>;

enum class Ending : uint8_t { Clean, CutShort };

bool isPcap(llvm::ArrayRef<uint8_t> firstFourBytes);
llvm::Expected<Ending> readPcap(ByteStream &stream, RecordSink sink);

bool isPcapng(llvm::ArrayRef<uint8_t> firstFourBytes);
llvm::Expected<Ending> readPcapng(ByteStream &stream, RecordSink sink,
                                  InterfaceSink describe);

} // namespace vela::trace

#endif // VELA_LIB_TRACE_CAPTUREFORMATS_H
