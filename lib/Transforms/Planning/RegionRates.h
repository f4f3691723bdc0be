#ifndef VELA_LIB_TRANSFORMS_PLANNING_REGIONRATES_H
#define VELA_LIB_TRANSFORMS_PLANNING_REGIONRATES_H

#include "TrafficRates.h"
#include "vela/Analysis/CriticalSections.h"

namespace vela {

/// How often packets take each way through one critical section. Rates are per
/// packet. They follow from those of the basic blocks, taking each branch to be
/// independent of the earlier ones.
struct RegionRates {
  RegionRates(const Synchronization &way, const CriticalSection &section,
              bool isRestartable, const TrafficRates &traffic);

  struct Slot {
    /// How often its lock is taken alone, and how often only for a touch.
    double takes = 0;
    double touches = 0;
    /// How many of the takes are for a key that is being added.
    double adds = 0;
    double shares = 0;
    double observations = 0;
    /// How many other locks are taken while it is held.
    double otherTakes = 0;
    bool isReleasedEarly = false;
    /// For each access in the section, to any block, the share of its runs
    /// that hold the lock.
    llvm::DenseMap<mlir::Operation *, double> holding;
  };

  /// Of the packets that reach a guarded access.
  double visits = 0;
  double validations = 0;
  /// The work before the region commits, which a restart does again.
  Work openWork;
  std::vector<Slot> slots;
  /// Of the packets that take a lock alone, and of those that share one, by the
  /// access that makes them.
  llvm::MapVector<mlir::Operation *, double> locking;
  llvm::MapVector<mlir::Operation *, double> sharing;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_REGIONRATES_H
