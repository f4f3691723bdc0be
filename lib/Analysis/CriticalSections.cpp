#include "vela/Analysis/CriticalSections.h"

#include "RegionSteps.h"
#include "common/vela_constants.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Analysis/StorageLayout.h"
#include "llvm/ADT/IntEqClasses.h"

using namespace mlir;
using namespace vela;

/// The op directly in the function's body that is, or holds, `op`.
static Operation *getTopLevelOp(Operation *op) {
  while (op->getParentOp() && !isa<FunctionOpInterface>(op->getParentOp()))
    op = op->getParentOp();
  return op;
}

bool BlockLocking::hasSharers() const {
  return slots > 0 && llvm::any_of(sections, [](const CriticalSection &own) {
           return llvm::any_of(own.steps,
                               std::mem_fn(&RegionStep::sharedSlots));
         });
}

bool BlockLocking::contains(Operation *op) const {
  return llvm::any_of(sections, [&](const CriticalSection &section) {
    return section.ops.contains(getTopLevelOp(op));
  });
}

namespace {
class SectionFinder {
public:
  explicit SectionFinder(const AtomicBlocks &blocks) : blocks(blocks) {}

  /// The block's sections, grown to hold those of `inner` that they touch.
  /// Without a `way`, all its accesses are guarded.
  BlockLocking find(unsigned block, const Synchronization *way,
                    ArrayRef<BlockLocking> inner);

private:
  using OpSet = llvm::SetVector<Operation *>;

  using Accesses = ArrayRef<StateAccessOpInterface>;

  std::vector<OpSet> groupByPath(const AtomicBlock &block, Accesses guarded);
  llvm::SetVector<Block *> findBlocks(const OpSet &anchors, Block *&entry);
  CriticalSection span(const OpSet &anchors);
  bool growOnce(std::vector<CriticalSection> &sections,
                ArrayRef<BlockLocking> inner);
  bool isKnownAtEntry(const FlowGroupKey &key, const CriticalSection &section);
  void assignKeys(Accesses guarded, BlockLocking &locking);
  uint64_t countLocks(const AtomicBlock &block) const;
  KeyObstacle planSteps(const Synchronization &way, bool hasSeveralKeys,
                        Accesses guarded, ArrayRef<BlockLocking> inner,
                        BlockLocking &locking);
  void planCapacity(Accesses guarded, BlockLocking &locking);

  const AtomicBlocks &blocks;
  Reachability &reachability = blocks.getFacts().reachability;
  DominanceInfo &dominance = blocks.getFacts().dominance;
};
} // namespace

/// Accesses that one packet can both make must share a section.
std::vector<SectionFinder::OpSet>
SectionFinder::groupByPath(const AtomicBlock &block, Accesses guarded) {
  SmallVector<Operation *> ops;
  auto add = [&](Operation *op) {
    if (dominance.isReachableFromEntry(getTopLevelOp(op)->getBlock()))
      ops.push_back(getTopLevelOp(op));
  };
  llvm::for_each(guarded, add);
  for (Operation *read : block.clockReads)
    if (llvm::any_of(guarded, [&](Operation *access) {
          return reachability.reaches(read, access);
        }))
      add(read);
  llvm::IntEqClasses classes(ops.size());
  for (auto [i, first] : llvm::enumerate(ops))
    for (auto [j, second] : llvm::enumerate(ops))
      if (first == second || reachability.reaches(first, second))
        classes.join(i, j);
  classes.compress();
  std::vector<OpSet> groups(classes.getNumClasses());
  for (auto [i, op] : llvm::enumerate(ops))
    groups[classes[i]].insert(op);
  return groups;
}

/// The blocks from a common dominator of the anchors up to the anchors. A loop
/// through the dominator is taken in whole, which may move the dominator up.
llvm::SetVector<Block *> SectionFinder::findBlocks(const OpSet &anchors,
                                                   Block *&entry) {
  llvm::SetVector<Block *> members;
  for (Operation *anchor : anchors)
    members.insert(anchor->getBlock());
  SmallVector<Block *> targets(members.getArrayRef());
  for (size_t before = 0; before != members.size();) {
    before = members.size();
    entry = members.front();
    for (Block *member : members)
      entry = dominance.findNearestCommonDominator(entry, member);
    members.insert(entry);
    for (Block &block : *entry->getParent())
      if (reachability.reaches(entry, &block) &&
          llvm::any_of(targets, [&](Block *target) {
            return reachability.reaches(&block, target);
          }))
        members.insert(&block);
  }
  return members;
}

CriticalSection SectionFinder::span(const OpSet &anchors) {
  Block *entry = nullptr;
  llvm::SetVector<Block *> members = findBlocks(anchors, entry);
  auto isAnchor = [&](Operation &op) { return anchors.contains(&op); };

  CriticalSection section;
  for (Block *block : members) {
    Block::iterator first = block->begin();
    if (block == entry && !reachability.reaches(entry, entry))
      first = std::find_if(block->begin(), std::prev(block->end()), isAnchor);
    Block::iterator end = block->end();
    if (llvm::none_of(block->getSuccessors(),
                      [&](Block *next) { return members.contains(next); }))
      while (!isAnchor(*std::prev(end)))
        --end;
    for (Operation &op : llvm::make_range(first, end))
      section.ops.insert(&op);
    if (block == entry)
      section.entry = &*first;
  }
  return section;
}

static bool overlap(const CriticalSection &left, const CriticalSection &right) {
  return llvm::any_of(right.ops,
                      [&](Operation *op) { return left.ops.contains(op); });
}

/// Resolves one overlap, if there is one.
bool SectionFinder::growOnce(std::vector<CriticalSection> &sections,
                             ArrayRef<BlockLocking> inner) {
  for (auto [index, section] : llvm::enumerate(sections)) {
    for (const BlockLocking &locking : inner)
      for (const CriticalSection &other : locking.sections)
        if (overlap(section, other) && section.ops.set_union(other.ops)) {
          section = span(section.ops);
          return true;
        }
    for (size_t later = index + 1; later < sections.size(); ++later) {
      CriticalSection &other = sections[later];
      if (overlap(section, other)) {
        section.ops.set_union(other.ops);
        section = span(section.ops);
        sections.erase(sections.begin() + ptrdiff_t(later));
        return true;
      }
    }
  }
  return false;
}

static SmallVector<StateAccessOpInterface>
findInside(ArrayRef<StateAccessOpInterface> accesses,
           const CriticalSection &section) {
  return llvm::filter_to_vector(accesses, [&](Operation *op) {
    return section.ops.contains(getTopLevelOp(op));
  });
}

bool SectionFinder::isKnownAtEntry(const FlowGroupKey &key,
                                   const CriticalSection &section) {
  if (!reachability.reaches(section.entry, section.entry))
    return isKnownAt(key, section.entry, blocks.getFacts());
  // An argument of the loop's first block changes on each turn.
  return llvm::all_of(key, [&](Value value) {
    return dominance.properlyDominates(value, section.entry) &&
           value.getParentBlock() != section.entry->getBlock();
  });
}

/// A lock must cover whole buckets of every table.
uint64_t SectionFinder::countLocks(const AtomicBlock &block) const {
  uint64_t largest = 1;
  uint64_t limit = VELA_MAX_LOCKS;
  for (unsigned object : block.objects) {
    const ObjectShape &shape = blocks.getInventory().getObjects()[object].shape;
    largest = std::max(largest, llvm::PowerOf2Ceil(shape.elementCount));
    if (shape.isTable())
      limit = std::min(limit, StorageLayout::getBucketCount(shape));
  }
  return std::min(largest, limit);
}

void SectionFinder::assignKeys(Accesses guarded, BlockLocking &locking) {
  uint64_t instances = countLocks(blocks.getBlocks()[locking.block]);
  if (instances == 1 || locking.sections.empty())
    return;
  std::vector<FlowGroupKey> keys;
  for (const CriticalSection &section : locking.sections) {
    auto inside = findInside(guarded, section);
    std::optional<FlowGroupKey> key = inferCommonKey(inside);
    if (key && isKnownAtEntry(*key, section)) {
      keys.push_back(*key);
      continue;
    }
    size_t agreeing = 0;
    while (!key && agreeing < inside.size() &&
           inferCommonKey(ArrayRef(inside).take_front(agreeing + 1)))
      ++agreeing;
    if (!inside.empty())
      locking.keyless = {inside[agreeing],
                         key ? KeyObstacle::Late : KeyObstacle::Differs};
    return;
  }
  locking.instances = instances;
  for (auto [section, key] : llvm::zip(locking.sections, keys))
    section.key = key;
}

/// Returns the op that keeps a section from being restartable, if any does.
KeyObstacle SectionFinder::planSteps(const Synchronization &way,
                                     bool hasSeveralKeys, Accesses guarded,
                                     ArrayRef<BlockLocking> inner,
                                     BlockLocking &locking) {
  for (CriticalSection &section : locking.sections) {
    auto inside = findInside(guarded, section);
    for (Operation *access : inside)
      if (access != getTopLevelOp(access))
        return {access};
    section.slotKeys.clear();
    section.slotsOfAccess.clear();
    section.conditionalSlots = 0;
    if (!hasSeveralKeys) {
      section.slotKeys = {section.key};
      for (Operation *access : inside)
        section.slotsOfAccess[access] = 1;
    } else if (KeyObstacle keyless = assignSlots(way, inside, section)) {
      return keyless;
    }
    if (Operation *obstacle = findSteps(way, inner, section))
      return {obstacle};
  }
  for (const CriticalSection &section : locking.sections)
    locking.slots = std::max<unsigned>(locking.slots, section.slotKeys.size());
  if (hasSeveralKeys) {
    locking.keyless = {};
    locking.instances = countLocks(blocks.getBlocks()[locking.block]);
  }
  return {};
}

/// Under several keys, even two inserts into one table must not be split by
/// another packet's.
void SectionFinder::planCapacity(Accesses guarded, BlockLocking &locking) {
  const StateInventory &inventory = blocks.getInventory();
  auto inserts = llvm::filter_to_vector(guarded, [&](auto access) {
    return access.getAccessKind() != AccessKind::Erase &&
           usesCapacity(
               access,
               inventory.getObjects()[inventory.getObjectOf(access)].shape);
  });
  bool isShared = blocks.getBlocks()[locking.block].sharesCapacity;
  bool isRepeated = false;
  for (Operation *first : inserts)
    for (Operation *second : inserts)
      if (reachability.reaches(first, second)) {
        isShared |= locking.slots > 1;
        isRepeated |= first == second;
      }
  locking.locksCapacity = locking.instances > 1 && isShared;
  if (locking.locksCapacity && locking.slots > 0 && !isRepeated)
    locking.mostAdds = inserts.size();
}

BlockLocking SectionFinder::find(unsigned block, const Synchronization *way,
                                 ArrayRef<BlockLocking> inner) {
  const AtomicBlock &own = blocks.getBlocks()[block];
  std::vector<StateAccessOpInterface> guarded =
      way ? way->getGuardedAccesses() : own.accesses;
  BlockLocking locking;
  locking.block = block;
  for (const OpSet &anchors : groupByPath(own, guarded))
    locking.sections.push_back(span(anchors));
  while (growOnce(locking.sections, inner)) {
  }
  assignKeys(guarded, locking);
  if (way && way->wantsSteps()) {
    bool hasSeveralKeys = way->uses(Methods::SeveralKeys);
    KeyObstacle obstacle =
        planSteps(*way, hasSeveralKeys, guarded, inner, locking);
    // One lock for all keys may still be validated, and a plain one always
    // works.
    if (obstacle && hasSeveralKeys) {
      locking.keyless = obstacle;
      locking.instances = 1;
      for (CriticalSection &section : locking.sections)
        section.key.clear();
      planSteps(*way, /*hasSeveralKeys=*/false, guarded, inner, locking);
    }
  }
  planCapacity(guarded, locking);
  return locking;
}

static std::vector<BlockLocking>
findAll(const AtomicBlocks &blocks,
        const DenseMap<unsigned, const Synchronization *> &ways) {
  // The block that starts last goes innermost. Then an outer section seldom has
  // to start earlier than it would alone, when its key might not be known yet.
  llvm::SetVector<unsigned> byFirstAccess;
  const StateInventory &inventory = blocks.getInventory();
  for (StateAccessOpInterface access : inventory.getAccesses()) {
    auto way = ways.find(blocks.getBlockOf(inventory.getObjectOf(access)));
    if (way != ways.end() &&
        (!way->second || isGuarded(way->second->getRole(access))))
      byFirstAccess.insert(way->first);
  }

  SectionFinder finder(blocks);
  std::vector<BlockLocking> lockings;
  for (unsigned block : llvm::reverse(byFirstAccess))
    lockings.push_back(finder.find(block, ways.at(block), lockings));
  std::ranges::reverse(lockings);
  return lockings;
}

std::vector<BlockLocking>
vela::findCriticalSections(const AtomicBlocks &blocks,
                           ArrayRef<unsigned> lockedBlocks) {
  DenseMap<unsigned, const Synchronization *> ways;
  for (unsigned block : lockedBlocks)
    ways[block] = nullptr;
  return findAll(blocks, ways);
}

std::vector<BlockLocking>
vela::findCriticalSections(const AtomicBlocks &blocks,
                           ArrayRef<const Synchronization *> ways) {
  DenseMap<unsigned, const Synchronization *> byBlock;
  for (const Synchronization *way : ways)
    byBlock[&way->getFacts().getBlock() - blocks.getBlocks().data()] = way;
  return findAll(blocks, byBlock);
}

/// A thread may finish one packet and begin another before it sees that a table
/// is crowded, and the control plane counts as one more thread.
std::optional<uint64_t> vela::getCapacityMargin(const AtomicBlocks &blocks,
                                                const BlockLocking &locking,
                                                uint64_t threads) {
  uint64_t margin = 2 * (threads + 1) * locking.mostAdds;
  size_t tables = 0;
  for (unsigned index : blocks.getBlocks()[locking.block].objects) {
    const ObjectShape &shape = blocks.getInventory().getObjects()[index].shape;
    tables += shape.isTable();
    if (shape.isTable() && !shape.evicts && shape.elementCount <= margin)
      return std::nullopt;
  }
  return margin > 0 && tables <= VELA_CROWDED_BITS ? std::optional(margin)
                                                   : std::nullopt;
}
