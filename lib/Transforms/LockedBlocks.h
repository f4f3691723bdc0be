#ifndef VELA_LIB_TRANSFORMS_LOCKEDBLOCKS_H
#define VELA_LIB_TRANSFORMS_LOCKEDBLOCKS_H

#include "vela/Analysis/CriticalSections.h"

#include <deque>

namespace vela {

/// How each block of a placed module is synchronised.
class PlacedBlocks {
public:
  explicit PlacedBlocks(const AtomicBlocks &blocks);

  const Synchronization &getWay(unsigned block) const { return ways[block]; }
  /// The ways of the blocks that need a lock where they are placed.
  llvm::ArrayRef<const Synchronization *> getLocked() const { return locked; }

private:
  std::deque<AccessFacts> facts;
  std::deque<Synchronization> ways;
  std::vector<const Synchronization *> locked;
};

/// Turns a read-modify-write into a read and a write, and returns the write.
/// The write goes behind `last`, if that is given. Other accesses are returned
/// as they are.
mlir::Operation *expandAtomic(mlir::Operation *access,
                              mlir::Operation *last = nullptr);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_LOCKEDBLOCKS_H
