#ifndef VELA_ANALYSIS_ENTRYLIFETIME_H
#define VELA_ANALYSIS_ENTRYLIFETIME_H

#include "vela/Analysis/FlowFacts.h"
#include "vela/Analysis/StateInventory.h"
#include "llvm/ADT/MapVector.h"

namespace vela {

/// Which of a table's removed entries a packet may still use. An entry that is
/// erased, replaced or evicted is retired, and keeps its contents for as long
/// as the packet that removed it holds its index.
struct EntryLifetime {
  /// How many entries a packet may remove in a loop, if it also keeps indices
  /// where they cannot be followed. One more is a fault.
  static constexpr uint64_t maxUnfollowedRemovals = 64;

  EntryLifetime(const StateObject &table, FlowFacts &facts);

  /// For each access that may remove an entry, the indices that are live across
  /// it. It is empty if `keepsAll`.
  llvm::MapVector<mlir::Operation *, llvm::SmallVector<mlir::Value>> kept;
  /// Whether an index is stored in memory or computed with, so that every entry
  /// that a packet removes must be kept.
  bool keepsAll = false;
  /// How many retired entries each thread needs room for.
  uint64_t retiredEntries = 0;
};

} // namespace vela

#endif // VELA_ANALYSIS_ENTRYLIFETIME_H
