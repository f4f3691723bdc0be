// The classic pcap format, as in the IETF's draft-ietf-opsawg-pcap.

#include "CaptureFormats.h"
#include "vela/Support/Error.h"
#include "vela/Trace/Capture.h"
#include "llvm/Support/EndianStream.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;
using support::endian::read32;

constexpr uint32_t microsecondMagic = 0xa1b2c3d4;
constexpr uint32_t nanosecondMagic = 0xa1b23c4d;
constexpr size_t fileHeaderBytes = 24;
constexpr size_t recordHeaderBytes = 16;
constexpr uint64_t nsPerSecond = 1'000'000'000;

static bool hasMagic(ArrayRef<uint8_t> header, endianness order) {
  uint32_t magic = read32(header.data(), order);
  return magic == microsecondMagic || magic == nanosecondMagic;
}

bool trace::isPcap(ArrayRef<uint8_t> firstFourBytes) {
  return hasMagic(firstFourBytes, endianness::little) ||
         hasMagic(firstFourBytes, endianness::big);
}

Expected<Ending> trace::readPcap(ByteStream &stream, RecordSink sink) {
  ArrayRef<uint8_t> header = stream.peek(fileHeaderBytes);
  if (header.size() < fileHeaderBytes)
    return Ending::CutShort;
  endianness order =
      hasMagic(header, endianness::big) ? endianness::big : endianness::little;
  uint64_t nsPerTick = read32(&header[0], order) == nanosecondMagic ? 1 : 1000;
  Record record;
  // The upper half describes frame check sequences.
  record.linkType = read32(&header[20], order) & 0xffff;
  stream.skip(fileHeaderBytes);

  while (true) {
    header = stream.peek(recordHeaderBytes);
    if (header.size() < recordHeaderBytes)
      return header.empty() ? Ending::Clean : Ending::CutShort;
    record.timeNs = read32(&header[0], order) * nsPerSecond +
                    read32(&header[4], order) * nsPerTick;
    uint32_t storedBytes = read32(&header[8], order);
    record.wireBytes = read32(&header[12], order);
    if (storedBytes > maxFrameBytes)
      return makeError("claims {0} bytes, above the limit of {1}; the file is "
                       "damaged",
                       storedBytes, maxFrameBytes);
    ArrayRef<uint8_t> whole = stream.peek(recordHeaderBytes + storedBytes);
    if (whole.size() < recordHeaderBytes + storedBytes)
      return Ending::CutShort;
    record.bytes = whole.drop_front(recordHeaderBytes);
    if (Error error = sink(record))
      return error;
    stream.skip(whole.size());
  }
}

static void writeWords(raw_ostream &os, ArrayRef<uint32_t> words) {
  support::endian::write(os, words, endianness::little);
}

CaptureWriter::CaptureWriter(raw_ostream &os) : os(os) {
  constexpr uint32_t version2Dot4 = 0x00040002;
  constexpr uint32_t ethernet = 1;
  writeWords(os,
             {nanosecondMagic, version2Dot4, 0, 0, maxFrameBytes, ethernet});
}

void CaptureWriter::write(const Frame &frame) {
  auto length = uint32_t(frame.bytes.size());
  writeWords(os, {uint32_t(frame.timeNs / nsPerSecond),
                  uint32_t(frame.timeNs % nsPerSecond), length, length});
  os.write(reinterpret_cast<const char *>(frame.bytes.data()), length);
}
