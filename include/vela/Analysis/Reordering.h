// The one answer to "may these two ops change places", for every pass that
// moves, merges or drops an op with effects.

#ifndef VELA_ANALYSIS_REORDERING_H
#define VELA_ANALYSIS_REORDERING_H

#include "vela/Analysis/Reachability.h"
#include "vela/Dialect/State/StateInterfaces.h"

#include <vector>

namespace vela {

/// True for a fence and for an ordered access. No access to state, and no read
/// of the clock, may cross such an op.
bool ordersAccesses(mlir::Operation *op);

bool readsClock(mlir::Operation *op);

/// The effects that an op declares, in a form that is quick to compare.
class Effects {
public:
  explicit Effects(mlir::Operation *op);

  mlir::Operation *getOp() const { return op; }
  bool isEmpty() const { return !isUnknown && !orders && list.empty(); }
  bool onlyReads() const;
  /// Whether the two ops give the same results, and keep the same promises to
  /// other packets, in either order. It does not ask whether one op uses the
  /// other's result.
  bool commutesWith(const Effects &other) const;

private:
  struct Effect {
    mlir::SideEffects::Resource *resource = nullptr;
    bool writes = false;
    /// The state object or the buffer; null if it may be any.
    mlir::StringAttr object = {};
    mlir::Value buffer = {};
    /// Whether the buffer was allocated by an op, and so has no other name.
    bool isOwnBuffer = false;
    /// Whether it acts on a table's keys rather than on its elements.
    bool isKeyed = false;
    ByteRange bytes = {};

    bool conflictsWith(const Effect &other) const;
  };

  bool isShared() const;

  mlir::Operation *op;
  llvm::SmallVector<Effect, 1> list;
  bool isUnknown = false;
  bool orders = false;
};

inline bool mayReorder(mlir::Operation *left, mlir::Operation *right) {
  return Effects(left).commutesWith(Effects(right));
}

/// Finds the ops that stand in the way of a move. For a moved op that only
/// reads, it stays valid while plain reads are added and erased. Otherwise it
/// is valid until any op with effects is erased.
class Obstacles {
public:
  explicit Obstacles(mlir::Operation *root);

  /// Whether `moved` commutes with every other op that can run after `from` and
  /// before `to`.
  bool mayCross(mlir::Operation *moved, mlir::Operation *from,
                mlir::Operation *to);

private:
  struct Users {
    std::vector<Effects> readers;
    std::vector<Effects> writers;
  };

  llvm::DenseMap<mlir::StringAttr, Users> ofObjects;
  /// Of buffers, the clock and anything else that is not state.
  Users ofTheRest;
  /// The ops that order accesses, or whose effects are not known.
  std::vector<Effects> barriers;
  Reachability reachability;
};

} // namespace vela

#endif // VELA_ANALYSIS_REORDERING_H
