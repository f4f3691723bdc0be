#ifndef VELA_REPORT_SIMULATION_H
#define VELA_REPORT_SIMULATION_H

#include "vela/Report/Plan.h"

namespace vela::report {

/// The time that threads spent at one place, in nanoseconds for each packet.
struct SimulatedLine {
  /// "file:line", or the name of a part of the runtime.
  std::string place;
  double computingNs = 0;
  double awaitingCoreNs = 0;
  double awaitingMemoryNs = 0;
  double spinningNs = 0;

  double getTotalNs() const {
    return computingNs + awaitingCoreNs + awaitingMemoryNs + spinningNs;
  }
};

struct SimulatedLatency {
  double offeredMpps = 0;
  /// The share of packets that found the card full.
  double lostShare = 0;
  double medianMicroseconds = 0;
  double p99Microseconds = 0;
};

/// What a run of the generated C in simulated time came to. All figures but the
/// first two leave out the warm-up.
struct Simulation {
  uint64_t packets = 0;
  double wholeRunMpps = 0;
  double throughputMpps = 0;
  /// Only at an offered load; otherwise packets come as fast as they can.
  std::optional<SimulatedLatency> latency;
  /// The share of the time that each engine with a queue was busy.
  std::vector<std::pair<std::string, double>> engineUtilizations;
  /// The longest first.
  std::vector<SimulatedLine> lines;
  std::vector<Warning> warnings;
};

/// `plan` is the one that the simulated code was generated from.
void printText(llvm::raw_ostream &os, const Simulation &simulation,
               const Plan &plan);
void printJson(llvm::raw_ostream &os, const Simulation &simulation,
               const Plan &plan);

} // namespace vela::report

#endif // VELA_REPORT_SIMULATION_H
