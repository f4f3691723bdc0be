// Holds generated C, under many schedules, against the serial orders that
// docs/atomicity.md allows.

#ifndef VELA_CHECK_CHECK_H
#define VELA_CHECK_CHECK_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Support/Files.h"
#include "vela/Trace/Packet.h"

#include <optional>
#include <string>
#include <vector>

namespace vela::checker {

/// The threads that the generated C must be compiled for.
constexpr uint64_t threads = 4;
/// How many packets of the traffic the races are drawn from.
constexpr uint64_t maxPackets = 4096;
constexpr uint64_t schedulesPerRace = 16;

struct Packet {
  std::vector<uint8_t> bytes;
  uint64_t timeNs = 0;
  uint32_t port = 0;
};

struct Request {
  /// The program after `vela-lift` and `numberOps`, with no other pass.
  mlir::ModuleOp reference;
  /// The same program after `buildLowerForCheckPipeline`, and its files.
  mlir::ModuleOp lowered;
  FileSet project;
  std::string backend;
  std::vector<Packet> packets;
  /// The schedules are those of consecutive seeds.
  uint64_t firstSeed = 0;
  uint64_t schedules = 0;
};

/// A run that no serial order explains.
struct Violation {
  struct Step {
    /// An index into `packets`.
    unsigned packet = 0;
    std::string location;
    std::string description;
  };
  struct Racer {
    /// Its number in the traffic.
    uint64_t number = 0;
    std::string input;
    /// What became of it; empty if it did not finish.
    std::string result;
  };

  /// Nothing if the packets ran one after another.
  std::optional<uint64_t> seed;
  /// How many packets of the traffic had run before.
  uint64_t position = 0;
  std::string summary;
  std::vector<Racer> packets;
  std::vector<Step> steps;
  /// How the run differs from the nearest serial order.
  std::vector<std::string> differences;
};

struct Result {
  uint64_t serialPackets = 0;
  uint64_t races = 0;
  uint64_t schedules = 0;
  uint64_t steps = 0;
  /// How many of the schedules differed in their order of steps, and how many
  /// in their results.
  uint64_t interleavings = 0;
  uint64_t results = 0;
  /// The results for which there were too many serial orders to try.
  uint64_t undecided = 0;
  /// Those that fit no order, but in which packets met on a relaxed object.
  uint64_t relaxed = 0;
  /// How often a region went back to its start.
  uint64_t restarts = 0;
  /// The accesses to state that packets write, and the locations of those that
  /// no race reached.
  uint64_t accesses = 0;
  std::vector<std::string> unreached;
  std::optional<Violation> violation;
};

/// Adds a number to the location of each access and each input, by which the
/// steps of the generated C are traced back. Returns the next free number.
uint64_t numberOps(mlir::ModuleOp module, uint64_t first);

/// Stops at the first violation. An error means that the check could not run.
llvm::Expected<Result> run(const Request &request);

void printText(llvm::raw_ostream &os, const Result &result);

} // namespace vela::checker

#endif // VELA_CHECK_CHECK_H
