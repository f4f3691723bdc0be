// Reads a capture with libpcap and does nothing else: the yardstick for the
// profiler's speed. Prints the number of packets and of their bytes.

#include <pcap/pcap.h>

#include <array>
#include <cstdint>
#include <iostream>

int main(int argc, char **argv) {
  std::array<char, PCAP_ERRBUF_SIZE> problem{"usage: libpcap-read CAPTURE"};
  pcap_t *capture =
      argc == 2 ? pcap_open_offline(argv[1], problem.data()) : nullptr;
  if (!capture) {
    std::cerr << problem.data() << '\n';
    return 1;
  }
  uint64_t packets = 0;
  uint64_t bytes = 0;
  pcap_pkthdr *header = nullptr;
  const u_char *data = nullptr;
  for (; pcap_next_ex(capture, &header, &data) == 1; ++packets)
    bytes += header->len;
  pcap_close(capture);
  std::cout << packets << " packets, " << bytes << " bytes\n";
}
