#include "vela/Analysis/CriticalSections.h"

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
  BlockLocking find(unsigned block, ArrayRef<BlockLocking> inner);

private:
  using OpSet = llvm::SetVector<Operation *>;

  std::vector<OpSet> groupByPath(const AtomicBlock &block);
  llvm::SetVector<Block *> findBlocks(const OpSet &anchors, Block *&entry);
  CriticalSection span(const OpSet &anchors);
  bool growOnce(std::vector<CriticalSection> &sections,
                ArrayRef<BlockLocking> inner);
  void assignKeys(const AtomicBlock &block, BlockLocking &locking);

  const AtomicBlocks &blocks;
  Reachability &reachability = blocks.getFacts().reachability;
  DominanceInfo &dominance = blocks.getFacts().dominance;
};
} // namespace

/// Accesses that one packet can both make must share a section.
std::vector<SectionFinder::OpSet>
SectionFinder::groupByPath(const AtomicBlock &block) {
  SmallVector<Operation *> ops;
  auto add = [&](Operation *op) {
    if (dominance.isReachableFromEntry(getTopLevelOp(op)->getBlock()))
      ops.push_back(getTopLevelOp(op));
  };
  llvm::for_each(block.accesses, add);
  llvm::for_each(block.clockReads, add);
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

void SectionFinder::assignKeys(const AtomicBlock &block,
                               BlockLocking &locking) {
  std::vector<FlowGroupKey> keys;
  for (const CriticalSection &section : locking.sections) {
    auto inside = llvm::filter_to_vector(block.accesses, [&](Operation *op) {
      return section.ops.contains(getTopLevelOp(op));
    });
    std::optional<FlowGroupKey> key = inferCommonKey(inside);
    if (!key || !llvm::all_of(*key, [&](Value value) {
          bool changesEachTurn =
              isa<BlockArgument>(value) &&
              value.getParentBlock() == section.entry->getBlock() &&
              reachability.reaches(section.entry, section.entry);
          return dominance.properlyDominates(value, section.entry) &&
                 !changesEachTurn;
        }))
      return;
    keys.push_back(*key);
  }

  // A lock must cover whole buckets of every table.
  uint64_t largest = 1;
  uint64_t limit = VELA_MAX_LOCKS;
  for (unsigned object : block.objects) {
    const ObjectShape &shape = blocks.getInventory().getObjects()[object].shape;
    largest = std::max(largest, llvm::PowerOf2Ceil(shape.elementCount));
    if (shape.isTable())
      limit = std::min(limit, StorageLayout::getBucketCount(shape));
  }
  locking.instances = keys.empty() ? 1 : std::min(largest, limit);
  if (locking.instances > 1)
    for (auto [section, key] : llvm::zip(locking.sections, keys))
      section.key = key;
}

BlockLocking SectionFinder::find(unsigned block, ArrayRef<BlockLocking> inner) {
  BlockLocking locking;
  locking.block = block;
  for (const OpSet &anchors : groupByPath(blocks.getBlocks()[block]))
    locking.sections.push_back(span(anchors));
  while (growOnce(locking.sections, inner)) {
  }
  assignKeys(blocks.getBlocks()[block], locking);
  locking.locksCapacity =
      locking.instances > 1 && blocks.getBlocks()[block].sharesCapacity;
  return locking;
}

std::vector<BlockLocking>
vela::findCriticalSections(const AtomicBlocks &blocks,
                           ArrayRef<unsigned> lockedBlocks) {
  // The block that starts last goes innermost. Then an outer section seldom has
  // to start earlier than it would alone, when its key might not be known yet.
  llvm::SetVector<unsigned> byFirstAccess;
  const StateInventory &inventory = blocks.getInventory();
  for (StateAccessOpInterface access : inventory.getAccesses())
    byFirstAccess.insert(blocks.getBlockOf(inventory.getObjectOf(access)));

  SectionFinder finder(blocks);
  std::vector<BlockLocking> lockings;
  for (unsigned block : llvm::reverse(byFirstAccess))
    if (llvm::is_contained(lockedBlocks, block))
      lockings.push_back(finder.find(block, lockings));
  std::ranges::reverse(lockings);
  return lockings;
}
