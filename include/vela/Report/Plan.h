#ifndef VELA_REPORT_PLAN_H
#define VELA_REPORT_PLAN_H

#include "llvm/Support/raw_ostream.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// What the analyzer and the planner found, as plain data. A location is
/// "file:line:column", or empty.
namespace vela::report {

constexpr uint64_t formatVersion = 1;

struct Access {
  std::string object;
  std::string operation;
  /// Of the data or, for a table operation, of the key.
  uint64_t bytes = 0;
  std::string location;
};

struct Block {
  std::string name;
  std::vector<std::string> objects;
  /// Of its first access.
  std::string location;
  /// How many element groups it has, and the data in one.
  uint64_t groups = 0;
  uint64_t groupBytes = 0;
  /// What the key of an element group is computed from, if there is one key.
  std::optional<std::vector<std::string>> keyInputs;
  /// Why it takes a lock; empty if it takes none.
  std::string lockReason;
  uint64_t lockInstances = 0;
  /// The hardware atomics that serve it instead, such as "fetch_add32".
  std::vector<std::string> atomics;
  std::vector<Access> accesses;

  bool isLocked() const { return !lockReason.empty(); }
};

struct Analysis {
  std::string program;
  /// Empty if any hardware atomic is taken to exist.
  std::string target;
  std::vector<Block> blocks;
  /// Pairs of objects: a read of the first feeds or guards a write of the
  /// second.
  std::vector<std::pair<std::string, std::string>> dependences;
};

struct LockCeiling {
  double criticalThreads = 0;
  double maxRateMpps = 0;
  /// The share of packets that take the busiest lock.
  double hottestRate = 0;
  double limitMpps = 0;
  /// For some sizes of a thread group, how often it gets through one lock.
  std::vector<std::pair<uint64_t, double>> groupRatesMpps = {};
};

struct PlacedBlock {
  Block block;
  /// The share of packets that visit it.
  double rate = 0;
  double operationsPerPacket = 0;
  /// "sram" or "dram", and the tier's own name.
  std::string placement;
  std::string tier;
  uint64_t bytes = 0;
  std::optional<LockCeiling> lock;
};

struct Engine {
  std::string name;
  double intensity = 0;
  double limitMpps = 0;
  /// The share of the engine's roof that is in use at the predicted rate.
  double utilization = 0;
  /// The blocks that load it, the heaviest first.
  std::vector<std::string> blocks;
};

struct Limit {
  std::string name;
  double rateMpps = 0;
};

struct Curve {
  std::string name;
  bool isMeasured = false;
  std::string source;
  std::optional<double> meanFitError;
};

/// Something that befalls packets, such as going to the host.
struct Event {
  std::string text;
  std::string location;
  /// The share of packets, if the traffic was captured.
  std::optional<double> rate;
};

struct Warning {
  std::string location;
  std::string message;
};

struct Plan {
  std::string program;
  std::string target;
  std::string algorithm;
  /// 0 if the traffic was described, not captured.
  uint64_t packets = 0;
  std::string traffic;
  double throughputMpps = 0;
  std::pair<double, double> rangeMpps;
  double lockFreeMpps = 0;
  /// An estimate, for each packet.
  double instructions = 0;
  /// The most binding first; never empty.
  std::vector<Limit> limits;
  uint64_t threads = 0;
  uint64_t sramBytes = 0;
  uint64_t sramCapacityBytes = 0;
  std::vector<Engine> engines;
  std::vector<PlacedBlock> blocks;
  /// Those of blocks and of tables, by name.
  std::vector<std::pair<std::string, LockCeiling>> locks;
  /// Those that the prediction rests on.
  std::vector<Curve> curves;
  std::vector<Event> events;
  std::vector<Warning> warnings;
};

/// "256 locks", "atomic add64" or "no lock".
std::string describeAtomicity(const Block &block);
std::string describeKey(const Block &block);

void printText(llvm::raw_ostream &os, const Analysis &analysis);
void printText(llvm::raw_ostream &os, const Plan &plan);
void printJson(llvm::raw_ostream &os, const Analysis &analysis);
void printJson(llvm::raw_ostream &os, const Plan &plan);

} // namespace vela::report

#endif // VELA_REPORT_PLAN_H
