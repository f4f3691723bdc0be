#include "vela/Trace/Capture.h"
#include "Testing.h"
#include "vela/Support/Files.h"
#include "vela/Trace/Generator.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/EndianStream.h"

#include <pcap/pcap.h>

using namespace vela;
using namespace vela::trace;
using namespace vela::testing;
using Catch::Contains;
using llvm::endianness;

namespace {
/// Times and bytes.
using Packets = std::vector<std::pair<uint64_t, std::string>>;

class CaptureFile {
public:
  explicit CaptureFile(const std::string &bytes) {
    REQUIRE(getMessage(writeFolder(folder->getPath(), {{"capture", bytes}})) ==
            "no error");
  }

  llvm::Expected<CaptureSummary> read() {
    return readCapture(path, [&](const Frame &frame) {
      packets.emplace_back(frame.timeNs, llvm::toStringRef(frame.bytes));
      return llvm::Error::success();
    });
  }

  Packets readWithLibpcap() const {
    std::array<char, PCAP_ERRBUF_SIZE> problem{};
    pcap_t *capture = pcap_open_offline_with_tstamp_precision(
        path.c_str(), PCAP_TSTAMP_PRECISION_NANO, problem.data());
    REQUIRE(capture);
    Packets all;
    pcap_pkthdr *header = nullptr;
    for (const u_char *bytes = nullptr;
         pcap_next_ex(capture, &header, &bytes) == 1;)
      all.emplace_back(header->ts.tv_sec * 1'000'000'000 + header->ts.tv_usec,
                       std::string(bytes, bytes + header->caplen));
    pcap_close(capture);
    return all;
  }

  Packets packets;

private:
  std::unique_ptr<TemporaryFolder> folder = require(TemporaryFolder::create());
  std::string path = folder->getPath() + "/capture";
};

struct Pcapng {
  endianness order;
  std::string bytes;

  void addBlock(uint32_t type, llvm::ArrayRef<uint32_t> words,
                std::string data = "") {
    data.resize(llvm::alignTo(data.size(), 4));
    auto length = uint32_t(12 + 4 * words.size() + data.size());
    llvm::raw_string_ostream os(bytes);
    llvm::support::endian::Writer writer(os, order);
    writer.write<uint32_t>({type, length});
    writer.write(words);
    os << data;
    writer.write(length);
  }
  uint32_t join(uint32_t first, uint32_t second) const {
    return order == endianness::little ? first | second << 16
                                       : first << 16 | second;
  }
  void addSection() {
    addBlock(0x0a0d0d0a, {0x1a2b3c4d, join(1, 0), ~0U, ~0U});
  }
  void addInterface(uint32_t linkType, char resolution) {
    addBlock(1, {join(linkType, 0), 65535, join(9, 1)}, {resolution});
  }
  void addPacket(uint32_t interface, uint32_t ticks, const std::string &data,
                 uint32_t missing = 0) {
    auto size = uint32_t(data.size());
    addBlock(6, {interface, 0, ticks, size, size + missing}, data);
  }
};
} // namespace

static std::string generatePcap(uint64_t packets) {
  std::string bytes;
  llvm::raw_string_ostream os(bytes);
  CaptureWriter writer(os);
  generateTraffic({packets, 100, 4, 1, 1},
                  [&](const Frame &frame) { writer.write(frame); });
  return bytes;
}

TEST_CASE(
    "a pcap file reads as it does in libpcap, across refills of the window") {
  CaptureFile file(generatePcap(10000));
  CHECK(require(file.read()).packets == 10000);
  CHECK(file.packets == file.readWithLibpcap());
}

TEST_CASE("a pcapng file reads as it does in libpcap, in either byte order") {
  Pcapng writer{GENERATE(endianness::little, endianness::big), ""};
  writer.addSection();
  writer.addInterface(1, 3);
  writer.addInterface(1, char(0x80 | 10));
  writer.addPacket(0, 1500, "fifteen letters");
  writer.addBlock(5, {0, 0, 0});
  writer.addPacket(1, 512, "sixteen letters.");
  CaptureFile file(writer.bytes);
  require(file.read());
  CHECK(file.packets == Packets{{1'500'000'000, "fifteen letters"},
                                {500'000'000, "sixteen letters."}});
  CHECK(file.packets == file.readWithLibpcap());
}

TEST_CASE("frames are made whole, and the user is told") {
  Pcapng writer{endianness::little, ""};
  writer.addSection();
  writer.addInterface(1, 6);
  writer.addInterface(101, 6);
  writer.addPacket(0, 0, "ab", 2);
  writer.addPacket(1, 0, "`");
  CaptureFile file(writer.bytes);
  CaptureSummary summary = require(file.read());
  CHECK(llvm::toHex(file.packets.at(0).second) == "61620000");
  CHECK(llvm::toHex(file.packets.at(1).second) ==
        "02000000000102000000000286DD60");
  CHECK_THAT(summary.warnings.at(0),
             Contains("Ethernet header to 1 packet captured as raw IP"));
  CHECK_THAT(summary.warnings.at(1), Contains("padded 1 packet"));
}

TEST_CASE("a cut capture is used up to the cut, and a damaged one refused") {
  std::string bytes = generatePcap(3);
  CHECK_THAT(require(CaptureFile(bytes.substr(0, bytes.size() - 1)).read())
                 .warnings.at(0),
             Contains("truncated; using the 2 whole packets"));
  CHECK_THAT(getMessage(CaptureFile(bytes.substr(0, 50)).read()),
             Contains("truncated before"));
  bytes[24 + 76 + 11] = 1;
  CHECK_THAT(getMessage(CaptureFile(bytes).read()),
             Contains("packet 1: claims"));

  Pcapng writer{endianness::little, ""};
  writer.addSection();
  writer.addInterface(127, 6);
  writer.addPacket(0, 0, "radio");
  CHECK_THAT(getMessage(CaptureFile(writer.bytes).read()),
             Contains("link type 127"));
}
