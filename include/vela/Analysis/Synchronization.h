#ifndef VELA_ANALYSIS_SYNCHRONIZATION_H
#define VELA_ANALYSIS_SYNCHRONIZATION_H

#include "vela/Analysis/AccessFacts.h"

namespace vela {

/// One way to synchronise an atomic block: a set of methods, and the role that
/// they give each access. docs/synchronisation.md describes both.
class Synchronization {
public:
  /// Applies those of `wanted` that change anything. `isCached` says that a
  /// software cache may move the block's elements.
  Synchronization(const AccessFacts &facts, Methods wanted, bool isCached);

  /// Lists the distinct ways to synchronise the block. The first has only the
  /// `required` methods. No way is relaxed or owned unless that is required.
  static std::vector<Synchronization> list(const AccessFacts &facts,
                                           Methods required, bool isCached);

  const AccessFacts &getFacts() const { return *facts; }
  Methods getMethods() const { return methods; }
  bool uses(Methods method) const {
    return bitEnumContainsAny(methods, method);
  }
  bool isCached() const { return cached; }
  /// Whether the block's cache, if it has one, holds elements of `object`.
  bool isCached(const StateObject &object) const;
  Role getRole(mlir::Operation *access) const {
    return roles.lookup_or(access, Role::Exclusive);
  }
  /// The method that gave `access` its role, if any did.
  Methods getMethodOf(mlir::Operation *access) const {
    return givers.lookup(access);
  }
  /// The accesses that belong in a lock region, in the order of the program.
  std::vector<StateAccessOpInterface> getGuardedAccesses() const;
  /// Whether the lock regions should be restartable.
  bool wantsSteps() const;

  /// What the block's tier must have.
  std::set<HardwareAtomic> getAtomics() const;
  /// Whether memory is written outside the lock, which a tier that writes back
  /// whole lines cannot allow.
  bool needsCoherence() const;
  /// Whether hardware atomics reach the elements of `object`.
  bool hasAtomicElements(const StateObject &object) const;

  /// Whether a guarded read-modify-write becomes a read and a write. It cannot
  /// if it may meet an atomic that takes no lock.
  bool isExpanded(StateAccessOpInterface access) const;

  // The methods work through the rest.

  /// The accesses that no method has taken off the lock yet.
  std::vector<StateAccessOpInterface> getExclusiveAccesses() const;
  void assign(mlir::Operation *access, Role role);
  /// Whether an element of `object` may be reused or moved while a packet that
  /// holds no lock is updating it.
  bool mayMove(const StateObject &object) const {
    return isCached(object) || object.losesElements();
  }
  /// Marks the method that is being applied as one that has changed something.
  void claim() { methods = methods | current; }

private:
  void freeConstantReads();
  bool usesAtomic(StateAccessOpInterface access) const;

  const AccessFacts *facts;
  bool cached;
  Methods methods = Methods::None;
  Methods current = Methods::None;
  llvm::DenseMap<mlir::Operation *, Role> roles;
  llvm::DenseMap<mlir::Operation *, Methods> givers;
};

/// A method takes some accesses off their block's lock.
struct Method {
  Methods bit;
  /// Why it may, as the end of a sentence that starts with "since".
  llvm::StringLiteral reason;
  void (*apply)(Synchronization &way);
};

/// All methods, in the order in which they are applied.
llvm::ArrayRef<const Method *> getAllMethods();

} // namespace vela

#endif // VELA_ANALYSIS_SYNCHRONIZATION_H
