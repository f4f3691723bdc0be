// Writes a capture of TCP and UDP flows, and memcached requests of Zipf
// popularity.

#include "vela/Support/Files.h"
#include "vela/Trace/Capture.h"
#include "vela/Trace/Generator.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/InitLLVM.h"

using namespace llvm;
using namespace vela;

template <typename Value>
static auto check(Value value) {
  return ExitOnError("vela-traffic: error: ")(std::move(value));
}

/// Leaves `items` as they are if the flag was not given.
template <typename Item>
static void readList(const cl::list<std::string> &flag,
                     std::vector<Item> &items) {
  if (!flag.empty())
    items.clear();
  for (const std::string &text : flag)
    items.push_back(check(Item::parse(text)));
}

int main(int argc, char **argv) {
  InitLLVM init(argc, argv);
  trace::GeneratorOptions options;
  cl::OptionCategory category("Options");
  cl::opt<uint64_t, true> packets("packets", cl::desc("How many packets"),
                                  cl::location(options.packets),
                                  cl::cat(category));
  cl::opt<unsigned, true> flows(
      "flows", cl::desc("How many clients, each with one flow"),
      cl::location(options.flows), cl::cat(category));
  cl::opt<unsigned, true> servers(
      "servers", cl::desc("How many destination addresses"),
      cl::location(options.servers), cl::cat(category));
  cl::opt<double, true> zipf("zipf",
                             cl::desc("The skew of the flows' popularity"),
                             cl::location(options.zipfSkew), cl::cat(category));
  cl::opt<uint64_t, true> seed("seed",
                               cl::desc("The same seed gives the same capture"),
                               cl::location(options.seed), cl::cat(category));
  cl::opt<double, true> memcached(
      "memcached", cl::desc("The share of packets that are memcached requests"),
      cl::location(options.memcachedShare), cl::cat(category));
  cl::opt<unsigned, true> keys("keys", cl::desc("How many keys those ask for"),
                               cl::location(options.keys), cl::cat(category));
  cl::opt<unsigned, true> frameBytes(
      "frame-bytes", cl::desc("Pad shorter frames to this length"),
      cl::location(options.frameBytes), cl::cat(category));
  cl::opt<uint64_t, true> shiftAfter(
      "shift-after", cl::desc("Change what is popular after so many packets"),
      cl::location(options.shiftAfter), cl::cat(category));
  cl::opt<bool, true> handshakes(
      "handshakes", cl::desc("Open each TCP flow with a handshake"),
      cl::location(options.hasHandshakes), cl::cat(category));
  cl::opt<double, true> replies(
      "replies",
      cl::desc("The share of a flow's packets that its server sends"),
      cl::location(options.replyShare), cl::cat(category));
  cl::opt<double, true> udp("udp", cl::desc("The share of flows that are UDP"),
                            cl::location(options.udpShare), cl::cat(category));
  cl::opt<double, true> ipv6(
      "ipv6", cl::desc("The share of flows that are IPv6"),
      cl::location(options.ipv6Share), cl::cat(category));
  auto makeList = [&](StringRef name, StringRef description, StringRef form) {
    return cl::list<std::string>(name, cl::CommaSeparated,
                                 cl::desc(description), cl::value_desc(form),
                                 cl::cat(category));
  };
  auto sizes =
      makeList("sizes", "A mix of frame sizes, such as 60:7,590:4,1514:1",
               "bytes[:weight],...");
  auto clientNetworks =
      makeList("client-net", "The clients' addresses, for IPv4 or IPv6 or both",
               "network,...");
  auto serverNetworks =
      makeList("server-net", "The servers' addresses, for IPv4 or IPv6 or both",
               "network,...");
  auto clientPorts =
      makeList("client-ports", "The clients' ports", "first[-last],...");
  auto serverPorts = makeList(
      "server-ports", "The servers' ports; 443 by default", "first[-last],...");
  cl::opt<std::string> output("o", cl::desc("The pcap file"), cl::Required,
                              cl::cat(category));
  cl::HideUnrelatedOptions(category);
  if (!cl::ParseCommandLineOptions(argc, argv, "Generates traffic for Vela\n",
                                   &errs()))
    return 2;

  readList(sizes, options.sizes);
  readList(clientPorts, options.clientPorts);
  readList(serverPorts, options.serverPorts);
  for (auto [flag, networks] :
       {std::pair(std::addressof(clientNetworks), &options.clientNetworks),
        std::pair(std::addressof(serverNetworks), &options.serverNetworks)})
    for (const std::string &text : *flag) {
      trace::Network network = check(trace::Network::parse(text));
      (*networks)[network.isIpv6] = network;
    }
  check(options.check());
  std::unique_ptr<OutputFile> file = check(OutputFile::create(output));
  trace::CaptureWriter writer(file->getStream());
  trace::generateTraffic(
      options, [&](const trace::Frame &frame) { writer.write(frame); });
  check(file->commit());
}
