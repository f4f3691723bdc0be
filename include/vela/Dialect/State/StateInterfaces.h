#ifndef VELA_DIALECT_STATE_STATEINTERFACES_H
#define VELA_DIALECT_STATE_STATEINTERFACES_H

#include "mlir/IR/BuiltinAttributes.h"
#include "mlir/IR/OpDefinition.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include <cstdint>
#include <optional>

#include "vela/Dialect/State/StateMethods.h.inc"

namespace vela {

/// The size of a state object.
struct ObjectShape {
  uint64_t elementCount = 1;
  uint64_t elementBytes = 0;
  /// Zero unless the object is a table.
  uint64_t keyBytes = 0;
  /// For a table of rules, how many masks a search may have to try.
  uint64_t masks = 0;
  /// Whether an insert into a full table drops another entry.
  bool evicts = false;
  /// For a ring, the room for its records.
  uint64_t ringBytes = 0;

  bool isTable() const { return keyBytes != 0; }
  bool isSingleElement() const { return elementCount == 1 && !isTable(); }
  uint64_t getKeyWords() const { return (keyBytes + 3) / 4; }
  uint64_t getElementWords() const { return (elementBytes + 3) / 4; }
};

enum class AccessKind : uint8_t {
  Read,
  Write,
  Add,
  And,
  Or,
  Xor,
  Exchange,
  CompareExchange,
  /// Claims room for a record in a ring.
  Reserve,
  Lookup,
  /// An insert that never replaces an element.
  InsertIfAbsent,
  Insert,
  Erase,
};

/// "read", "compare_exchange" and so on.
llvm::StringRef getName(AccessKind kind);
inline bool isWrite(AccessKind kind) {
  return kind != AccessKind::Read && kind != AccessKind::Lookup;
}
/// Whether the access selects its element by key, not by index.
inline bool isKeyed(AccessKind kind) { return kind >= AccessKind::Lookup; }

/// Whether an access with this role is made inside its block's lock region.
inline bool isGuarded(Role role) { return role >= Role::Validated; }

/// Some bytes of an element or a buffer.
struct ByteRange {
  /// Nothing if it is known only at run time.
  std::optional<int64_t> offset;
  uint64_t size = 0;

  bool mayOverlap(const ByteRange &other) const {
    return !offset || !other.offset ||
           (*offset < *other.offset + int64_t(other.size) &&
            *other.offset < *offset + int64_t(size));
  }
};

namespace state {

/// What the memory effects of state accesses act on. An op that writes it and
/// names no object is a fence.
struct StateResource : mlir::SideEffects::Resource::Base<StateResource> {
  llvm::StringRef getName() final { return "state"; }
};

} // namespace state

/// What an op reads when it tells the time.
struct ClockResource : mlir::SideEffects::Resource::Base<ClockResource> {
  llvm::StringRef getName() final { return "clock"; }
};

} // namespace vela

#include "vela/Dialect/State/StateInterfaces.h.inc"

#endif // VELA_DIALECT_STATE_STATEINTERFACES_H
