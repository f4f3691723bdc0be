#ifndef VELA_ANALYSIS_CLOCKUSES_H
#define VELA_ANALYSIS_CLOCKUSES_H

#include "vela/Analysis/StateInventory.h"
#include "llvm/ADT/SetVector.h"

namespace vela {

/// The reads of the clock whose order a state object could reveal.
struct ClockUses {
  /// A value computed from each of these is stored where a packet may read it.
  llvm::SetVector<mlir::Operation *> stored;
  /// Each of these is combined with a time that was read from the object.
  llvm::SetVector<mlir::Operation *> compared;
  /// The accesses that may read a stored time.
  llvm::DenseSet<mlir::Operation *> readers;
  /// For each access that stores a time, the readings that it is computed from.
  llvm::DenseMap<mlir::Operation *, llvm::SetVector<mlir::Operation *>> writers;

  bool stores(mlir::Operation *access, mlir::Operation *reading) const {
    auto writer = writers.find(access);
    return writer != writers.end() && writer->second.contains(reading);
  }
  /// Whether `reading` must be no earlier than the times that are stored in the
  /// element of `access`.
  bool meets(mlir::Operation *access, mlir::Operation *reading) const {
    return stores(access, reading) ||
           (readers.contains(access) &&
            (stored.contains(reading) || compared.contains(reading)));
  }
};

/// Follows the clock's readings through values, buffers and state, but not
/// through branches or indices. The result has an item for each object.
std::vector<ClockUses> findClockUses(mlir::Operation *root,
                                     const StateInventory &inventory);

} // namespace vela

#endif // VELA_ANALYSIS_CLOCKUSES_H
