// Bytes of a per-CPU array that every packet writes before it reads them are a
// local variable in all but name.

#include "Methods.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace vela;

/// The accesses that `first` may alias, those that they may alias, and so on.
static llvm::SetVector<Operation *> findClass(const AccessFacts &facts,
                                              Operation *first) {
  llvm::SetVector<Operation *> members;
  members.insert(first);
  for (size_t next = 0; next < members.size(); ++next)
    for (Operation *alias : facts.getAliases(members[next]))
      members.insert(alias);
  return members;
}

/// Updates `written`, the bytes that are sure to be written, for the accesses
/// of `members` in `block`. Returns false if one of them may read other bytes.
static bool passThrough(Block &block, const AccessFacts &facts,
                        const llvm::SetVector<Operation *> &members,
                        BitVector &written) {
  bool isCovered = true;
  for (auto access : block.getOps<StateAccessOpInterface>()) {
    if (!members.contains(access))
      continue;
    for (Interval bytes : facts.getBytes(access))
      if (access.getAccessKind() != AccessKind::Write)
        isCovered &= written.find_first_unset_in(bytes.from, bytes.to) < 0;
      else if (bytes.to - bytes.from == access.getByteRange().size)
        written.set(bytes.from, bytes.to);
  }
  return isCovered;
}

static bool isWrittenBeforeRead(const AccessFacts &facts,
                                const llvm::SetVector<Operation *> &members,
                                uint64_t bytes) {
  Region &body = *members.front()->getParentRegion();
  DenseMap<Block *, BitVector> atStart{{&body.front(), BitVector(bytes)}};
  llvm::SetVector<Block *> pending;
  pending.insert(&body.front());
  while (!pending.empty()) {
    Block *block = pending.pop_back_val();
    BitVector written = atStart[block];
    if (!passThrough(*block, facts, members, written))
      return false;
    for (Block *next : block->getSuccessors()) {
      auto [known, isNew] = atStart.try_emplace(next, written);
      if (isNew || known->second.test(written))
        pending.insert(next);
      known->second &= written;
    }
  }
  return true;
}

static bool isPrivate(const AccessFacts &facts,
                      const llvm::SetVector<Operation *> &members,
                      const ObjectShape &shape) {
  bool isRead = false;
  for (Operation *op : members) {
    auto access = cast<StateAccessOpInterface>(op);
    Interval index = access.getSelector().empty()
                         ? Interval{0, 1}
                         : findBounds(access.getSelector().front());
    if (index.to != index.from + 1 || index.to > shape.elementCount ||
        op->getParentRegion() != members.front()->getParentRegion() ||
        access.isOrdered())
      return false;
    isRead |= !op->use_empty();
  }
  return isRead && isWrittenBeforeRead(facts, members,
                                       llvm::alignTo(shape.elementBytes, 4));
}

static void apply(Synchronization &way) {
  // The locals of a thread are few on a card.
  constexpr uint64_t maxBytes = 1024;
  const AccessFacts &facts = way.getFacts();
  DenseSet<Operation *> seen;
  for (StateAccessOpInterface access : way.getExclusiveAccesses()) {
    const StateObject &object = facts.getObject(access);
    if (!StateObjectOpInterface(object.op).isPerCpu() ||
        object.shape.isTable() || seen.contains(access))
      continue;
    llvm::SetVector<Operation *> members = findClass(facts, access);
    seen.insert_range(members);
    bool fits = llvm::all_of(members, [&](Operation *member) {
      return llvm::all_of(facts.getBytes(member),
                          [](Interval bytes) { return bytes.to <= maxBytes; });
    });
    if (fits && isPrivate(facts, members, object.shape))
      for (Operation *member : members)
        way.assign(member, Role::Private);
  }
}

constexpr Method methods::privateState{
    Methods::PrivateState,
    "each packet writes these per-CPU bytes before it reads them", apply};
