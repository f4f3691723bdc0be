#ifndef VELA_LIB_TRANSFORMS_PLANNING_TRAFFICRATES_H
#define VELA_LIB_TRANSFORMS_PLANNING_TRAFFICRATES_H

#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Model/Locality.h"
#include "vela/Model/Ranking.h"
#include "vela/Report/Plan.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// How often an access runs, and with which outcomes, all per packet.
struct AccessRate {
  double runs = 0;
  double hits = 0;
  double stores = 0;
  /// See `findRevisits`.
  bool isRevisit = false;
  /// For a write: at least this share of its runs goes to one element.
  double busiestShare = 0;

  void scale(double factor) {
    *this = {runs * factor, hits * factor, stores * factor, isRevisit,
             busiestShare};
  }
};

struct ObjectRate {
  /// How many entries it holds, if it is a table.
  uint64_t entries = 0;
  /// Of its elements, among the accesses that find one.
  model::Ranking popularity = {};
  /// The share of its accesses by the low bits of the index or the key's hash.
  std::vector<double> lockShares = {};
  /// For its elements, and for the buckets and nodes of a table.
  model::ArraySizes equivalentArrays = {};
  model::ArraySizes equivalentKeyArrays = {};
  /// How many indices or keys a packet uses, if they were counted.
  std::optional<double> keysPerPacket = {};
};

struct BlockRate {
  /// The share of packets that visit the block.
  double visits = 0;
  /// The object that says most about how popular its element groups are.
  unsigned object = 0;
};

/// A workload, applied to one program.
struct TrafficRates {
  /// `zipfSkew` replaces the popularity of every object's elements. `locksOnly`
  /// says how the program was prepared.
  static llvm::Expected<TrafficRates> get(mlir::Operation *root,
                                          const AtomicBlocks &blocks,
                                          const trace::Workload &workload,
                                          std::optional<double> zipfSkew,
                                          bool locksOnly);
  /// For a program that only this share of the packets reach.
  void scale(double factor);

  double share = 1;
  /// Whether it is known which elements are the popular ones.
  bool hasMeasuredKeys = false;
  /// Whether the entries of each table were counted.
  bool hasCountedEntries = false;
  uint64_t packets = 0;
  std::string description;
  /// As in `model::Demand`.
  double frameBytes = 0;
  double instructions = 0;
  Work work;
  /// Gives the work of each op. It is absent from the empty rates with which a
  /// program is analysed without traffic.
  std::optional<WorkCounter> workCounter;
  /// Nothing if the traffic was described, not captured.
  std::optional<report::Coverage> coverage;
  llvm::DenseMap<mlir::Operation *, AccessRate> accesses;
  /// How often each basic block runs.
  llvm::DenseMap<mlir::Block *, double> basicBlocks;
  std::vector<BlockRate> blocks;
  std::vector<ObjectRate> objects;
  /// The share of packets for each `packet.event`; empty for an estimate.
  std::map<std::string, double> events;
  std::vector<report::Warning> warnings;
};

/// Guesses the rates that an estimate does not give.
llvm::Expected<TrafficRates> guessRates(const AtomicBlocks &blocks,
                                        const trace::Estimate &estimate);

/// Fills in the rates of basic blocks from those of the accesses.
void inferBasicBlocks(const AtomicBlocks &blocks, TrafficRates &rates);

/// The popularity of an object's elements is `ranking`, in the order of their
/// indices.
void assumePopularity(const StateObject &object, model::Ranking ranking,
                      ObjectRate &rate);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_TRAFFICRATES_H
