// pcap and pcapng.

#include "vela/Trace/Capture.h"
#include "Fuzzer.h"
#include "llvm/Support/CRC.h"

#include <sys/mman.h>
#include <unistd.h>

using namespace vela;

void tryInput(llvm::StringRef input) {
  static const int file = memfd_create("capture", 0);
  if (ftruncate(file, 0) != 0 ||
      pwrite(file, input.data(), input.size(), 0) != ssize_t(input.size()))
    std::abort();
  auto touchEnds = [](const trace::Frame &frame) {
    std::vector<uint8_t> ends = frame.bytes.take_front(64).vec();
    llvm::append_range(ends, frame.bytes.take_back(64));
    std::ignore = llvm::crc32(ends);
    return llvm::Error::success();
  };
  llvm::consumeError(
      trace::readCapture("/proc/self/fd/" + std::to_string(file), touchEnds)
          .takeError());
}
