#ifndef VELA_ANALYSIS_ATOMICBLOCKS_H
#define VELA_ANALYSIS_ATOMICBLOCKS_H

#include "vela/Analysis/ClockUses.h"
#include "vela/Analysis/DependencyGraph.h"
#include "vela/Analysis/FlowFacts.h"

#include <set>
#include <string>

namespace vela {

/// An indivisible operation that hardware may offer, such as an 8-byte
/// "fetch_add". The names are those of a device profile's "atomics".
struct HardwareAtomic {
  std::string operation;
  uint64_t bytes = 0;

  friend bool operator<(const HardwareAtomic &left,
                        const HardwareAtomic &right) {
    return std::tie(left.operation, left.bytes) <
           std::tie(right.operation, right.bytes);
  }
};

/// Objects at which packets must appear to take turns.
struct AtomicBlock {
  /// Indices into the inventory, in rising order.
  std::vector<unsigned> objects;
  /// In the order of the program.
  std::vector<StateAccessOpInterface> accesses;
  /// Why the block needs a lock on any hardware, if no method of
  /// `Synchronization` is used; empty if it does not.
  std::string lockReason;
  /// Otherwise, what the hardware must have for it to go without.
  std::set<HardwareAtomic> atomics;
  /// Of all its objects.
  ClockUses clockUses;
  /// Those of `clockUses` that can come before an access. They are made under
  /// the block's lock, so that its packets see time in the order of their
  /// turns.
  std::vector<mlir::Operation *> clockReads;
  /// Whether packets with different keys could see each other's half-made
  /// changes to the number of a table's entries. If the block has a lock for
  /// each key, it then needs one for the capacity too.
  bool sharesCapacity = false;
};

/// True for an add, and, or or xor whose result is unused. Two such updates of
/// one kind commute.
bool isBlindUpdate(StateAccessOpInterface access);

/// The atomic that could make `access`, which is by index.
HardwareAtomic getHardwareAtomic(StateAccessOpInterface access,
                                 const ObjectShape &shape);

/// Whether `access` may add or erase an entry of a table that refuses new keys
/// when it is full.
bool usesCapacity(StateAccessOpInterface access, const ObjectShape &shape);

/// Splits the state under an op into atomic blocks: the strongly connected
/// components of the dependency graph, widened by the objects' groups.
class AtomicBlocks {
public:
  explicit AtomicBlocks(mlir::Operation *root);

  const StateInventory &getInventory() const { return inventory; }
  const DependencyGraph &getGraph() const { return graph; }
  /// Shared by all who ask about the blocks.
  FlowFacts &getFacts() const { return facts; }
  /// In the order of their first objects.
  llvm::ArrayRef<AtomicBlock> getBlocks() const { return blocks; }
  unsigned getBlockOf(unsigned object) const { return blockOfObject[object]; }
  const ClockUses &getClockUses(unsigned object) const {
    return clockUses[object];
  }
  /// How many removed entries of a table each thread needs room for.
  uint64_t getRetiredEntries(unsigned object) const {
    return retiredEntries[object];
  }
  /// Of its objects, as the author knows them.
  std::vector<std::string> getSourceNames(const AtomicBlock &block) const;
  /// "hits", or "{min_load, min_dip}".
  std::string getName(const AtomicBlock &block) const;

private:
  mutable FlowFacts facts;
  StateInventory inventory;
  DependencyGraph graph;
  std::vector<AtomicBlock> blocks;
  std::vector<unsigned> blockOfObject;
  std::vector<uint64_t> retiredEntries;
  std::vector<ClockUses> clockUses;
};

} // namespace vela

#endif // VELA_ANALYSIS_ATOMICBLOCKS_H
