#ifndef VELA_DIALECT_STATE_STATEOPS_H
#define VELA_DIALECT_STATE_STATEOPS_H

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"
#include "vela/Dialect/State/StateInterfaces.h"

#include "vela/Dialect/State/StateDialect.h.inc"
#include "vela/Dialect/State/StateEnums.h.inc"
#define GET_TYPEDEF_CLASSES
#include "vela/Dialect/State/StateTypes.h.inc"
#define GET_ATTRDEF_CLASSES
#include "vela/Dialect/State/StateAttributes.h.inc"

namespace vela::state {

/// An index has 32 bits, and the runtime keeps some values for itself.
constexpr uint64_t maxElementCount = uint64_t(1) << 30;
constexpr uint64_t maxElementBytes = uint64_t(1) << 26;
/// The kernel's limit for hash maps.
constexpr uint64_t maxKeyBytes = 512;
/// A table's element passes through a thread's own memory on insertion.
constexpr uint64_t maxTableElementBytes = uint64_t(1) << 16;

/// So do the words of a burst.
constexpr uint64_t maxBurstBytes = 128;

constexpr uint64_t ringHeaderBytes = 16;

/// How many locks one restartable region can use.
constexpr unsigned maxSlots = 16;

/// The attribute of an access that holds the name of its `Role`.
constexpr llvm::StringLiteral roleAttrName = "state.role";

/// The attribute of a read of the clock that names a slot; see `state.mutex`.
constexpr llvm::StringLiteral stampAttrName = "state.stamp";

/// An access without a role is exclusive.
Role getRole(mlir::Operation *access);
void setRole(mlir::Operation *access, Role role);

/// The size of an element or key type.
uint64_t getByteSize(mlir::Type type);

/// What an atomic of `kind` leaves in an element that held `old`.
mlir::Value buildUpdate(mlir::ImplicitLocOpBuilder &builder, AtomicKind kind,
                        mlir::Value old, mlir::Value operand);

namespace detail {
ByteRange getElementRange(uint32_t offset, mlir::Value dynamicOffset,
                          mlir::Value data);
mlir::LogicalResult verifyElementAccess(mlir::Operation *op, uint32_t offset,
                                        mlir::SymbolTableCollection &symbols);
} // namespace detail

} // namespace vela::state

#define GET_OP_CLASSES
#include "vela/Dialect/State/StateOps.h.inc"

namespace vela::state {

/// Replaces `lock` by its body, and gives the block that the body leads into.
mlir::Block *inlineLock(LockOp lock);

/// Whether `op` is one of the steps of a restartable region.
inline bool isStep(mlir::Operation *op) {
  return llvm::isa<ChooseOp, ObserveOp, AcquireOp, CommitOp, ReleaseOp>(op);
}

/// The ops of a restartable region that a path reaches before any commit.
llvm::SmallVector<mlir::Operation *> findOpenOps(LockOp lock);

namespace detail {
mlir::LogicalResult verifySteps(LockOp lock, MutexOp mutex);
} // namespace detail

} // namespace vela::state

#endif // VELA_DIALECT_STATE_STATEOPS_H
