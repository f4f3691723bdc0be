#ifndef VELA_LIB_TRANSFORMS_TRAFFICRATES_H
#define VELA_LIB_TRANSFORMS_TRAFFICRATES_H

#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Model/Locality.h"
#include "vela/Report/Plan.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// How often an access runs, and with which outcomes, all per packet.
struct AccessRate {
  double runs = 0;
  double hits = 0;
  double stores = 0;
};

struct BlockRate {
  /// The share of packets that visit the block.
  double visits = 0;
  /// The share of its accesses that go to its most popular element group.
  double hottestShare = 1;
};

/// A workload, applied to one program.
struct TrafficRates {
  static llvm::Expected<TrafficRates> get(const AtomicBlocks &blocks,
                                          const trace::Workload &workload);

  uint64_t packets = 0;
  std::string description;
  /// As in `model::Demand`.
  double frameBytes = 0;
  double instructions = 0;
  llvm::DenseMap<mlir::Operation *, AccessRate> accesses;
  std::vector<BlockRate> blocks;
  /// For each object, how many entries it holds if it is a table.
  std::vector<uint64_t> entries;
  /// For each object; empty for an estimate.
  std::vector<model::ArraySizes> equivalentArrays;
  /// The share of packets for each `packet.event`; empty for an estimate.
  std::map<std::string, double> events;
  std::vector<report::Warning> warnings;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_TRAFFICRATES_H
