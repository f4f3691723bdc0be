#ifndef VELA_ANALYSIS_ACCESSFACTS_H
#define VELA_ANALYSIS_ACCESSFACTS_H

#include "vela/Analysis/AtomicBlocks.h"

namespace vela {

/// The numbers from `from` up to, but not including, `to`.
struct Interval {
  uint64_t from = 0;
  uint64_t to = 0;

  bool overlaps(const Interval &other) const {
    return from < other.to && other.from < to;
  }
};

/// The bounds of an unsigned integer of at most 32 bits.
Interval findBounds(mlir::Value value);

/// Whether `value` is computed from a reading of the clock by arithmetic alone.
bool isTime(mlir::Value value);

/// The value that a plain write or an exchange stores; null for other accesses.
mlir::Value getStoredValue(StateAccessOpInterface access);

/// What is true of the accesses of one atomic block, whichever way it is
/// synchronised. Only accesses by index have bytes and aliases.
class AccessFacts {
public:
  AccessFacts(const AtomicBlocks &blocks, unsigned block);

  const AtomicBlocks &getBlocks() const { return blocks; }
  const AtomicBlock &getBlock() const { return block; }
  const StateObject &getObject(StateAccessOpInterface access) const;

  /// The bytes of an element that `access` may touch. A burst that only reads
  /// leaves out the words that are not used.
  llvm::ArrayRef<Interval> getBytes(mlir::Operation *access) const {
    return extents.find(access)->second.bytes;
  }
  /// The accesses that may touch the same bytes as `access`, and itself. It is
  /// empty in an object whose elements are never written.
  llvm::ArrayRef<StateAccessOpInterface>
  getAliases(mlir::Operation *access) const {
    return extents.find(access)->second.aliases;
  }
  /// Whether no access writes the bytes that `access` reads.
  bool isNeverWritten(StateAccessOpInterface access) const;
  /// Whether `left` and `right` are blind updates whose order cannot matter.
  static bool commute(StateAccessOpInterface left,
                      StateAccessOpInterface right);
  /// Whether `access` commutes with all its aliases, so that no packet reads
  /// what it updates.
  bool isStatistic(StateAccessOpInterface access) const;
  /// Whether the author's group, or a fence or another block's atomic between
  /// two accesses, ties even the block's statistics to its lock.
  bool isTied() const { return tied; }

private:
  struct Extent {
    llvm::SmallVector<Interval, 1> elements;
    llvm::SmallVector<Interval, 1> bytes;
    std::vector<StateAccessOpInterface> aliases;
  };

  const AtomicBlocks &blocks;
  const AtomicBlock &block;
  llvm::DenseMap<mlir::Operation *, Extent> extents;
  bool tied = false;
};

} // namespace vela

#endif // VELA_ANALYSIS_ACCESSFACTS_H
