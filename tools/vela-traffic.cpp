// Writes a capture of TCP flows and memcached requests of Zipf popularity.

#include "vela/Support/Files.h"
#include "vela/Trace/Capture.h"
#include "vela/Trace/Generator.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/InitLLVM.h"

using namespace llvm;
using namespace vela;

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
  cl::opt<std::string> output("o", cl::desc("The pcap file"), cl::Required,
                              cl::cat(category));
  cl::HideUnrelatedOptions(category);
  if (!cl::ParseCommandLineOptions(argc, argv, "Generates traffic for Vela\n",
                                   &errs()))
    return 2;

  ExitOnError check("vela-traffic: error: ");
  check(options.check());
  std::unique_ptr<OutputFile> file = check(OutputFile::create(output));
  trace::CaptureWriter writer(file->getStream());
  trace::generateTraffic(
      options, [&](const trace::Frame &frame) { writer.write(frame); });
  check(file->commit());
}
