#ifndef VELA_ANALYSIS_STATEINVENTORY_H
#define VELA_ANALYSIS_STATEINVENTORY_H

#include "vela/Dialect/State/StateInterfaces.h"

#include <vector>

namespace vela {

struct StateObject {
  StateObjectOpInterface op;
  llvm::StringRef name;
  ObjectShape shape;
  /// In the order of the program.
  std::vector<StateAccessOpInterface> accesses;

  /// Its fields' names, or else its own.
  llvm::SmallVector<llvm::StringRef> getSourceNames() const;
  bool isWritten() const;
  /// Leaves out what a table's inserts write.
  bool hasWrittenElements() const;
  bool hasAccess(AccessKind kind) const;
  /// Whether a table's elements are ever replaced or erased.
  bool losesElements() const {
    return hasAccess(AccessKind::Insert) || hasAccess(AccessKind::Erase) ||
           (shape.evicts && hasAccess(AccessKind::InsertIfAbsent));
  }
};

/// The state objects under an op, in order of declaration, and their accesses.
/// Accesses to objects declared elsewhere are left out.
class StateInventory {
public:
  explicit StateInventory(mlir::Operation *root);

  llvm::ArrayRef<StateObject> getObjects() const { return objects; }
  std::optional<unsigned> findObject(mlir::StringAttr name) const;
  /// Of all objects.
  llvm::SmallVector<llvm::StringRef> getSourceNames() const;
  /// The index of the object of one of `getAccesses()`.
  unsigned getObjectOf(StateAccessOpInterface access) const {
    return indices.at(access.getObjectName());
  }
  /// Every access, in the order of the program.
  llvm::ArrayRef<StateAccessOpInterface> getAccesses() const {
    return accesses;
  }

private:
  std::vector<StateObject> objects;
  std::vector<StateAccessOpInterface> accesses;
  llvm::DenseMap<mlir::StringAttr, unsigned> indices;
};

} // namespace vela

#endif // VELA_ANALYSIS_STATEINVENTORY_H
