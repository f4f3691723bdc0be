#ifndef VELA_LIB_TRANSFORMS_BITSOURCES_H
#define VELA_LIB_TRANSFORMS_BITSOURCES_H

#include "vela/Analysis/StateInventory.h"
#include "llvm/ADT/MapVector.h"

namespace vela {

/// A bit of a value; without a value, the constant 0 or 1.
using Bit = std::pair<mlir::Value, unsigned>;

/// Follows each bit of a value back through shifts, masks, joins of control
/// flow and tables, to where it was computed.
class BitSources {
public:
  explicit BitSources(const StateInventory &inventory) : inventory(inventory) {}

  /// The bits that have the same place in every key or index of `object`, with
  /// that place.
  llvm::MapVector<Bit, unsigned> getSelectorBits(const StateObject &object);
  /// Whether a bit was followed through the object's values.
  bool reliesOn(const StateObject &object) const {
    return tables.contains(&object);
  }

private:
  using Bits = llvm::SmallVector<Bit, 0>;

  Bits get(mlir::Value value);
  Bits get(mlir::ValueRange words);
  /// These change the bits of `value` whose sources they know.
  void followJoin(mlir::ValueRange incoming, Bits &bits);
  void followShift(mlir::Operation *op, Bits &bits);
  void followLogic(mlir::Operation *op, Bits &bits);
  void followTable(mlir::OpResult value, StateAccessOpInterface read,
                   Bits &bits);

  const StateInventory &inventory;
  llvm::DenseMap<mlir::Value, Bits> known;
  llvm::DenseSet<const StateObject *> tables;
  unsigned depth = 0;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_BITSOURCES_H
