#ifndef VELA_ANALYSIS_CRITICALSECTIONS_H
#define VELA_ANALYSIS_CRITICALSECTIONS_H

#include "vela/Analysis/FlowGroupKey.h"
#include "vela/Analysis/Synchronization.h"
#include "llvm/ADT/SetVector.h"

namespace vela {

/// Something that a restartable region does in front of an op. The ops of the
/// `state` dialect with these names say what each kind does.
struct RegionStep {
  /// A touch is a commit that is made only if its write would change anything.
  /// A stamp lets its anchor, a clock read, take the slot's last reading.
  enum class Kind : uint8_t {
    Choose,
    Observe,
    Acquire,
    Commit,
    Touch,
    Stamp,
    Release
  };

  Kind kind = Kind::Commit;
  mlir::Operation *anchor = nullptr;
  /// A bit for each slot that it acts on, and for those that a commit shares.
  uint32_t slots = 0;
  uint32_t sharedSlots = 0;
  /// Whether it comes behind the anchor. If that is a read-modify-write, a
  /// choice or a commit comes between its read and its write.
  bool isBehind = false;
  /// The access that makes it take a lock.
  mlir::Operation *cause = nullptr;
  /// If there are any, a choice is made only if one of these equals the key.
  llvm::SmallVector<mlir::Value, 1> indices = {};
  /// The shared slots of a commit that are chosen in that way.
  uint32_t rareSlots = 0;
};

/// A piece of a control-flow graph with one way in, which a packet passes at
/// most once.
struct CriticalSection {
  /// The op that every path through the section starts with.
  mlir::Operation *entry = nullptr;
  /// Within each block they are consecutive.
  llvm::SetVector<mlir::Operation *> ops;
  /// The key of all its accesses, which is known at the entry. It is empty if
  /// they have several, or if one lock serves the whole block.
  FlowGroupKey key;

  /// If it is restartable: the key of each slot, the slots of each guarded
  /// access, and the steps. Objects of one element have the empty key, whose
  /// lock comes last.
  std::vector<FlowGroupKey> slotKeys;
  llvm::DenseMap<mlir::Operation *, uint32_t> slotsOfAccess;
  std::vector<RegionStep> steps;
  /// The slots whose accesses need the lock only if their index is the key.
  uint32_t conditionalSlots = 0;
};

/// The access whose key leaves a block with one lock for many elements.
struct KeyObstacle {
  enum Cause : uint8_t { Differs, Late, InLoop, Masked, TooMany };

  mlir::Operation *access = nullptr;
  Cause cause = Late;

  explicit operator bool() const { return access != nullptr; }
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
  /// If packets may share that lock: the most entries that one of them adds.
  uint64_t mostAdds = 0;
  /// The most slots of any section; 0 unless the sections are restartable.
  unsigned slots = 0;
  KeyObstacle keyless;

  /// Whether any commit shares a lock.
  bool hasSharers() const;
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

/// Likewise, around only the guarded accesses of each way to synchronise.
std::vector<BlockLocking>
findCriticalSections(const AtomicBlocks &blocks,
                     llvm::ArrayRef<const Synchronization *> ways);

/// The room that the tables of `block` must have left for packets to share the
/// lock on their capacity, or nothing if they cannot share it.
std::optional<uint64_t> getCapacityMargin(const AtomicBlocks &blocks,
                                          const BlockLocking &locking,
                                          uint64_t threads);

} // namespace vela

#endif // VELA_ANALYSIS_CRITICALSECTIONS_H
