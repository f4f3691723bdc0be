#ifndef VELA_ANALYSIS_CRITICALSECTIONS_H
#define VELA_ANALYSIS_CRITICALSECTIONS_H

#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/FlowGroupKey.h"
#include "llvm/ADT/SetVector.h"

namespace vela {

/// A piece of a control-flow graph with one way in, which a packet passes at
/// most once.
struct CriticalSection {
  /// The op that every path through the section starts with.
  mlir::Operation *entry = nullptr;
  /// Within each block they are consecutive.
  llvm::SetVector<mlir::Operation *> ops;
  /// Available at the entry; empty if one lock serves the whole block.
  FlowGroupKey key;
};

/// Where the locks of one atomic block are held.
struct BlockLocking {
  unsigned block = 0;
  /// No path passes through more than one of them.
  std::vector<CriticalSection> sections;
  /// How many locks there are; 1 unless every section has a key.
  uint64_t instances = 1;
  /// Whether there is one more lock, for the capacity of the block's tables.
  bool locksCapacity = false;

  /// Whether `op`, or an op around it, is in one of the sections.
  bool contains(mlir::Operation *op) const;
};

/// Finds the shortest critical sections for `lockedBlocks`, whose accesses must
/// be in the same function. Two sections are disjoint, or the one that comes
/// first in the result contains the other. Locks taken in that order cannot
/// deadlock.
std::vector<BlockLocking>
findCriticalSections(const AtomicBlocks &blocks,
                     llvm::ArrayRef<unsigned> lockedBlocks);

} // namespace vela

#endif // VELA_ANALYSIS_CRITICALSECTIONS_H
