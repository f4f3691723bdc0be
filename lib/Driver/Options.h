#ifndef VELA_LIB_DRIVER_OPTIONS_H
#define VELA_LIB_DRIVER_OPTIONS_H

#include "vela/Frontend/XdpImporter.h"
#include "vela/Orchestrator/Orchestrator.h"
#include "vela/Trace/Capture.h"
#include "vela/Transforms/Planner.h"

namespace vela::driver {

enum class Command : uint8_t {
  Analyze,
  Profile,
  Plan,
  Compile,
  Simulate,
  Check,
  Run,
  Monitor,
  Microbench,
  Fit,
  Curves,
  Predict,
  Solve
};

/// A file that is given for all programs or, as "NAME:FILE", for one.
struct Input {
  enum class Kind : uint8_t { Entries, Trace, Workload };
  Kind kind = Kind::Trace;
  std::string path;
  std::optional<size_t> program;
  trace::PortMap ports = {};

  bool isFor(size_t index) const { return program.value_or(index) == index; }
};

/// What `run` on the software NIC, and `monitor`, are told.
struct LiveOptions {
  std::vector<std::string> interfaces;
  std::optional<uint32_t> packetsPerSecond;
  bool loops = false;
  uint32_t serviceNs = 0;
  std::string socket;
  /// Its threshold is 0 unless one was given.
  orchestrator::Settings settings;
  std::string observed;
  bool calibrates = false;

  bool usesSoftwareNic() const {
    return packetsPerSecond || !interfaces.empty();
  }
};

/// A command line that has been checked for consistency.
struct Options {
  Command command = Command::Analyze;
  std::vector<std::string> programs;
  /// The file of `fit`, `predict` and `solve`.
  std::string table;
  XdpImportOptions xdp;
  /// Each names objects that are to be one atomic block.
  std::vector<std::vector<std::string>> groups;
  std::vector<std::string> relaxed;
  /// Nothing if it is left to the stored plan, or else to the default.
  std::optional<bool> locksOnly;

  std::vector<Input> entries;
  bool learn = false;
  std::string stf;
  /// In the order given.
  std::vector<Input> traffic;
  /// The port of the packets that `check` generates when it has no capture.
  std::optional<uint32_t> generatedPort;
  std::vector<double> zipfSkews;
  double newFlows = trace::defaultNewFlows;
  /// Each divides the packets among the programs; with none, they are a chain.
  std::vector<std::vector<double>> splits;
  /// Whether each input of traffic is a workload of its own, or all add up.
  bool keepsTrafficApart = false;
  std::vector<double> weights;

  std::string target;
  std::string host;
  std::string storedPlan;
  std::optional<uint64_t> sramBytes;
  placement::Goal goal;
  bool allowsCaches = true;
  bool allowsHardwareTables = true;
  std::optional<double> requiredMpps;
  std::optional<Sweep> sweep;
  std::optional<bool> steers;
  std::optional<uint64_t> cacheSlots;
  decltype(PlanRequest::pins) pins;
  std::optional<unsigned> threads;
  /// The seed of the one schedule to run, and how many `check` runs otherwise.
  std::optional<uint64_t> schedule;
  uint64_t schedules = 0;
  std::string control;
  std::string counts;
  bool hasFallback = false;
  LiveOptions live;

  std::string source;
  std::optional<uint64_t> sampledThreads;
  bool fitsBaseRate = false;
  bool fitsCosts = false;

  bool json = false;
  std::string output;
  std::string log;
  std::string html;
};

/// The name of a program on the command line: its file's, without the
/// extension.
std::string getProgramLabel(const Options &options, size_t index);

/// Nothing on bad usage, which has been reported. `--help` and `--version` end
/// the process.
std::optional<Options> parseCommandLine(int argc, char **argv);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_OPTIONS_H
