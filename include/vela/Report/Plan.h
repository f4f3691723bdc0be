#ifndef VELA_REPORT_PLAN_H
#define VELA_REPORT_PLAN_H

#include "vela/Support/Work.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/raw_ostream.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// What the analyzer and the planner found, as plain data. A location is
/// "file:line:column", or empty.
namespace vela::report {

constexpr uint64_t formatVersion = 1;

using Points = std::vector<std::pair<double, double>>;

struct Access {
  std::string object;
  std::string operation;
  /// Of the data or, for a table operation, of the key.
  uint64_t bytes = 0;
  std::string location;
};

/// The packets that are synchronised in one way in a block.
struct Path {
  /// The name of a method, or "lock", "shared_lock", "atomics" or "none".
  std::string method;
  std::string location;
  /// It ends a sentence that starts with "since".
  std::string reason;
  /// Of all packets, if the traffic is known.
  std::optional<double> share = {};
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
  /// Why it takes a lock; empty if no path takes one.
  std::string lockReason;
  uint64_t lockInstances = 0;
  /// The hardware atomics that serve it instead, such as "fetch_add32".
  std::vector<std::string> atomics;
  std::vector<Access> accesses;
  /// The names of the methods that take accesses off its lock.
  std::vector<std::string> methods = {};
  std::vector<Path> paths = {};
  /// If one lock serves many elements, the access whose key is the reason.
  std::string keylessLocation = {};
  /// It ends a sentence that starts with "that key".
  std::string keylessReason = {};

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

struct Cache {
  std::string tier;
  uint64_t elements = 0;
  /// With its index, tags, sketch and locks.
  uint64_t bytes = 0;
  double hitRatio = 0;
  /// If it held the most popular elements for good.
  double idealHitRatio = 0;
};

struct PlacedBlock {
  Block block;
  /// Into `Plan::programs`.
  unsigned branch = 0;
  /// The share of packets that visit it.
  double rate = 0;
  double operationsPerPacket = 0;
  /// "sram", "dram", "cached", "hardware-table" or "host".
  std::string placement;
  std::string reason;
  /// Where all its elements are, and what they take there.
  std::string tier;
  uint64_t bytes = 0;
  uint64_t sramBytes = 0;
  /// The entries, beyond its tables' capacity, that `bytes` has room for.
  uint64_t spareEntries = 0;
  std::optional<Cache> cache;
  std::string hardwareTable;
  std::optional<LockCeiling> lock;
  /// The blocks whose writes a read of this one feeds or guards.
  std::vector<uint64_t> dependents;
  /// Whether its scalars and locks are in SRAM, although `tier` is not.
  bool hasScalarsInSram = false;
  /// If it could be cached: for some numbers of elements, the share of visits
  /// to the most popular, and the hit ratio of a cache.
  Points popularity;
  Points hitRatios;
};

/// Which threads serve which locks of one block.
struct Steering {
  /// Into `Plan::blocks`.
  uint64_t block = 0;
  /// For each group, its size and its share of the packets.
  std::vector<uint64_t> threads;
  std::vector<double> rates;
  std::vector<uint64_t> groupOfInstance;
  /// Whether the locks' loads were counted, or only assumed.
  bool isMeasured = false;
  /// Whether one of the locks would be taken as often as it can be.
  bool isNeeded = false;
  /// Whether the generated code does it.
  bool isEnabled = false;
  double rateMpps = 0;
  double roundRobinMpps = 0;
  /// The other blocks with locks, which any thread may take.
  std::vector<std::string> unsteered;
  /// The rate if any thread may get any packet.
  double unsteeredMpps = 0;
};

struct Program {
  std::string name;
  double share = 1;
  /// The fraction of its packets that stays on the card.
  double kept = 1;
};

/// One way to handle an offered load.
struct Split {
  std::string name;
  double offloadingRatio = 0;
  double hostCores = 0;
  double dropped = 0;
};

struct Offload {
  double offeredMpps = 0;
  std::string host;
  /// Locks whose packets all go to the host.
  uint64_t hotLocks = 0;
  /// The plan's, then the baselines.
  std::vector<Split> splits;
};

/// How well a layout does under some traffic.
struct Outcome {
  double rateMpps = 0;
  std::optional<double> offloadingRatio;
};

struct Workload {
  std::string name;
  double weight = 1;
  /// Of the plan's layout, and of the best one for this traffic alone.
  Outcome planned;
  Outcome best;
  /// Whether the rest of the plan describes this traffic.
  bool isShown = false;

  /// In the offloading ratio if there is one, and else in the rate.
  double getLoss() const;
};

struct Engine {
  std::string name;
  double intensity = 0;
  double limitMpps = 0;
  /// The share of the engine's roof that is in use at the predicted rate.
  double utilization = 0;
  /// The blocks that load it, the heaviest first.
  std::vector<std::string> blocks;
  /// Its limit at other intensities of the same mix.
  Points roofline = {};
  /// The part of the intensity that comes from readers that restart or poll.
  double retryIntensity = 0;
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

  friend bool operator==(const Warning &, const Warning &) = default;
};

/// How much of the program some captured traffic exercised.
struct Coverage {
  /// Both are 0 if the basic blocks were not counted.
  uint64_t basicBlocks = 0;
  uint64_t reachedBasicBlocks = 0;
  uint64_t objects = 0;
  uint64_t reachedObjects = 0;
  uint64_t indicesOutOfRange = 0;
  /// Shares of the packets. Those that are handed over, because they need what
  /// only the host can do, are among those that are passed to it.
  double abortedShare = 0;
  double passedShare = 0;
  double handedOverShare = 0;

  /// Adds that of a program that gets `share` of the packets.
  void add(const Coverage &other, double share);
};

struct Requirement {
  double rateMpps = 0;
  bool isMet = false;
  /// Changes with the rates that they would give, the highest first.
  std::vector<Limit> remedies;
};

/// What --relax would do for one block.
struct Relaxation {
  std::vector<std::string> objects;
  double rateMpps = 0;
  /// A clause on what packets could then observe.
  std::string effect;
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

  std::vector<Program> programs;
  std::optional<Steering> steering;
  std::optional<Offload> offload;
  /// If there are several, or the layout is a stored one.
  std::vector<Workload> workloads;
  std::optional<Requirement> requirement;
  /// A plan for each value of a parameter.
  std::string sweptParameter;
  std::vector<Plan> sweep;
  double sweptValue = 0;
  bool locksOnly = false;
  std::optional<Relaxation> relaxation = {};
  /// The operations of each class, for each packet.
  Work work = {};
  /// The one measurement that would narrow the range most; may be empty.
  std::string bestMeasurement = {};
  std::optional<Coverage> coverage = {};

  /// The predicted rate without the packets that are handed over to the host.
  double getHandledMpps() const {
    return throughputMpps *
           (coverage ? std::max(1 - coverage->handedOverShare, 0.0) : 1);
  }
};

struct StoredBlock {
  uint64_t branch = 0;
  std::vector<std::string> objects;
  std::string tier;
  uint64_t cachedElements = 0;
  std::string hardwareTable;
  std::vector<std::string> methods = {};
  bool hasScalarsInSram = false;
};

/// The decisions of a plan that was written as JSON.
struct StoredPlan {
  uint64_t sramCapacityBytes = 0;
  std::vector<StoredBlock> blocks;
  /// Only with the groups' sizes and locks.
  std::optional<Steering> steering;
  /// True too for a plan from before there were methods.
  bool locksOnly = true;

  static llvm::Expected<StoredPlan> parse(llvm::StringRef text);
};

/// "256 locks", "atomic add64" or "no lock".
std::string describeAtomicity(const Block &block);
/// Each fills a line of the summary; empty if there is nothing to say.
std::string describeCoverage(const Coverage &coverage);
std::string describeHostShare(double passedShare, double handedOverShare);
std::string describeKey(const Block &block);
/// A sentence without its full stop.
std::string describePath(const Path &path);

void printText(llvm::raw_ostream &os, const Analysis &analysis);
void printText(llvm::raw_ostream &os, const Plan &plan);
void printJson(llvm::raw_ostream &os, const Analysis &analysis);
void printJson(llvm::raw_ostream &os, const Plan &plan);
void printHtml(llvm::raw_ostream &os, const Plan &plan);

} // namespace vela::report

#endif // VELA_REPORT_PLAN_H
