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

/// `networks` has a place for IPv4 and one for IPv6.
static void readNetworks(const cl::list<std::string> &flag, auto &networks) {
  for (const std::string &text : flag) {
    trace::Network network = check(trace::Network::parse(text));
    networks[network.isIpv6] = network;
  }
}

static void writeCapture(const trace::GeneratorOptions &options,
                         StringRef path) {
  check(options.check());
  std::unique_ptr<OutputFile> file = check(OutputFile::create(path));
  trace::CaptureWriter writer(file->getStream());
  trace::generateTraffic(
      options, [&](const trace::Frame &frame) { writer.write(frame); });
  check(file->commit());
}

int main(int argc, char **argv) {
  InitLLVM init(argc, argv);
  trace::GeneratorOptions options;
  cl::OptionCategory category("Options");
  auto makeFlag = [&]<typename Value>(StringRef name, StringRef description,
                                      Value &value) {
    return cl::opt<Value, true>(name, cl::desc(description),
                                cl::location(value), cl::cat(category));
  };
  auto packets = makeFlag("packets", "How many packets", options.packets);
  auto flows =
      makeFlag("flows", "How many clients, each with one flow", options.flows);
  auto servers =
      makeFlag("servers", "How many destination addresses", options.servers);
  auto zipf =
      makeFlag("zipf", "The skew of the flows' popularity", options.zipfSkew);
  auto seed =
      makeFlag("seed", "The same seed gives the same capture", options.seed);
  auto memcached =
      makeFlag("memcached", "The share of packets that are memcached requests",
               options.memcachedShare);
  auto keys = makeFlag("keys", "How many keys those ask for", options.keys);
  auto frameBytes = makeFlag("frame-bytes", "Pad shorter frames to this length",
                             options.frameBytes);
  auto shiftAfter =
      makeFlag("shift-after", "Change what is popular after so many packets",
               options.shiftAfter);
  auto handshakes =
      makeFlag("handshakes", "Open each TCP flow with a handshake",
               options.hasHandshakes);
  auto replies =
      makeFlag("replies", "The share of a flow's packets that its server sends",
               options.replyShare);
  auto udp =
      makeFlag("udp", "The share of flows that are UDP", options.udpShare);
  auto ipv6 =
      makeFlag("ipv6", "The share of flows that are IPv6", options.ipv6Share);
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
  readNetworks(clientNetworks, options.clientNetworks);
  readNetworks(serverNetworks, options.serverNetworks);
  writeCapture(options, output);
}
