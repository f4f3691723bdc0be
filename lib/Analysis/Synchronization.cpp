#include "vela/Analysis/Synchronization.h"

#include "Methods/Methods.h"
#include "vela/Analysis/StorageLayout.h"

using namespace mlir;
using namespace vela;

ArrayRef<const Method *> vela::getAllMethods() { return methods::all; }

Synchronization::Synchronization(const AccessFacts &facts, Methods wanted,
                                 bool isCached)
    : facts(&facts), cached(isCached) {
  for (const Method *method : getAllMethods()) {
    if (!bitEnumContainsAny(wanted, method->bit))
      continue;
    current = method->bit;
    method->apply(*this);
    freeConstantReads();
  }
}

std::vector<Synchronization> Synchronization::list(const AccessFacts &facts,
                                                   Methods required,
                                                   bool isCached) {
  constexpr Methods onlyIfRequired = Methods::Relaxed | Methods::Ownership;
  std::vector<Synchronization> ways{{facts, required, isCached}};
  ArrayRef<StateObject> objects = facts.getBlocks().getInventory().getObjects();
  if (llvm::none_of(facts.getBlock().objects,
                    [&](unsigned index) { return objects[index].isWritten(); }))
    return ways;
  for (const Method *method : getAllMethods())
    for (size_t index = 0, end = ways.size();
         index < end && !bitEnumContainsAny(onlyIfRequired, method->bit);
         ++index) {
      Methods wanted = ways[index].methods | method->bit;
      Synchronization way(facts, wanted, isCached);
      if (way.methods == wanted && wanted != ways[index].methods)
        ways.push_back(std::move(way));
    }
  return ways;
}

/// A cache moves an array's element under the lock of its index. A block with a
/// table chooses its locks by a hash instead, and so caches only its tables.
bool Synchronization::isCached(const StateObject &object) const {
  ArrayRef<unsigned> all = facts->getBlock().objects;
  if (!cached || all.size() == 1)
    return cached;
  const ObjectShape &shape = object.shape;
  ArrayRef<StateObject> objects =
      facts->getBlocks().getInventory().getObjects();
  return CacheLayout::suits(shape) &&
         (shape.isTable() || llvm::none_of(all, [&](unsigned index) {
            return objects[index].shape.isTable();
          }));
}

void Synchronization::assign(Operation *access, Role role) {
  roles[access] = role;
  givers[access] = current;
  claim();
}

/// Reads of what no packet changes need no lock. But a guarded access to a
/// table's element is found by its search, and the control plane sets an
/// array's element under the lock, so such reads stay with guarded accesses.
void Synchronization::freeConstantReads() {
  if (methods == Methods::None)
    return;
  auto isConstant = [&](StateAccessOpInterface access) {
    const StateObject &object = facts->getObject(access);
    AccessKind kind = access.getAccessKind();
    return !isWrite(kind) && !mayMove(object) && !access.isOrdered() &&
           (isKeyed(kind) ? !object.hasAccess(AccessKind::InsertIfAbsent)
                          : facts->isNeverWritten(access));
  };
  std::vector<StateAccessOpInterface> guarded = getGuardedAccesses();
  for (StateAccessOpInterface access : guarded) {
    const StateObject &object = facts->getObject(access);
    bool isFree = object.shape.isTable() && !isKeyed(access.getAccessKind());
    if (isConstant(access) &&
        (isFree || llvm::all_of(guarded, [&](StateAccessOpInterface other) {
           return isConstant(other) || (object.shape.isTable() &&
                                        &facts->getObject(other) != &object);
         }))) {
      roles[access] = Role::Free;
      givers.erase(access);
    }
  }
}

std::vector<StateAccessOpInterface>
Synchronization::getGuardedAccesses() const {
  std::vector<StateAccessOpInterface> accesses = facts->getBlock().accesses;
  std::erase_if(accesses,
                [&](Operation *access) { return !isGuarded(getRole(access)); });
  return accesses;
}

std::vector<StateAccessOpInterface>
Synchronization::getExclusiveAccesses() const {
  std::vector<StateAccessOpInterface> accesses = facts->getBlock().accesses;
  std::erase_if(accesses, [&](Operation *access) {
    return getRole(access) != Role::Exclusive;
  });
  return accesses;
}

bool Synchronization::wantsSteps() const {
  return uses(Methods::SeveralKeys) ||
         getGuardedAccesses() != getExclusiveAccesses();
}

/// Per-CPU values that no packet reads, and a ring's records, may go in bulk.
bool Synchronization::usesAtomic(StateAccessOpInterface access) const {
  Role role = getRole(access);
  const StateObject &object = facts->getObject(access);
  return (role == Role::Free || role == Role::Shared) &&
         !isKeyed(access.getAccessKind()) && object.shape.ringBytes == 0 &&
         !facts->isNeverWritten(access) &&
         (getMethodOf(access) != Methods::PlainStores ||
          !StateObjectOpInterface(object.op).isPerCpu());
}

bool Synchronization::isExpanded(StateAccessOpInterface access) const {
  return getRole(access) >= Role::Touch && !isKeyed(access.getAccessKind()) &&
         llvm::none_of(facts->getAliases(access), [&](auto other) {
           return getRole(other) == Role::Free && isBlindUpdate(other);
         });
}

bool Synchronization::hasAtomicElements(const StateObject &object) const {
  // All packets meet at such an object, and an atomic write needs no read-back.
  if (uses(Methods::SeveralKeys) && object.shape.isSingleElement() &&
      object.shape.ringBytes == 0 &&
      llvm::all_of(object.accesses, [&](StateAccessOpInterface access) {
        return isGuarded(getRole(access)) && !access.isBurst();
      }))
    return true;
  return llvm::any_of(object.accesses,
                      [&](auto access) { return usesAtomic(access); });
}

std::set<HardwareAtomic> Synchronization::getAtomics() const {
  std::set<HardwareAtomic> atomics;
  for (unsigned index : facts->getBlock().objects) {
    const StateObject &object =
        facts->getBlocks().getInventory().getObjects()[index];
    bool isAtomic = hasAtomicElements(object);
    for (StateAccessOpInterface access : object.accesses) {
      Role role = getRole(access);
      AccessKind kind = access.getAccessKind();
      if (kind == AccessKind::Reserve && role == Role::Free)
        atomics.insert({"fetch_add", 4});
      if (!isAtomic || (role != Role::Free && role != Role::Shared) ||
          isKeyed(kind) || facts->isNeverWritten(access))
        continue;
      HardwareAtomic atomic = getHardwareAtomic(access, object.shape);
      // A short element has its word to itself, and a burst goes word by word.
      bool isPadded = atomic.bytes < 4 &&
                      atomic.bytes == object.shape.elementBytes &&
                      kind != AccessKind::CompareExchange;
      if (access.isBurst() || isPadded)
        atomic.bytes = 4;
      atomics.insert(atomic);
    }
  }
  return atomics;
}

bool Synchronization::needsCoherence() const {
  return llvm::any_of(
      facts->getBlock().accesses, [&](StateAccessOpInterface access) {
        Role role = getRole(access);
        AccessKind kind = access.getAccessKind();
        // A search marks the entry that it finds in a table that evicts.
        if (kind == AccessKind::Lookup)
          return role == Role::Validated &&
                 facts->getObject(access).shape.evicts;
        return isWrite(kind) && (role == Role::Copied || role == Role::Free ||
                                 role == Role::Shared);
      });
}
