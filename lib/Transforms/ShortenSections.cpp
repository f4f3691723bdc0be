#include "mlir/IR/Dominance.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/CriticalSections.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/PostOrderIterator.h"

namespace vela {
#define GEN_PASS_DEF_SHORTENSECTIONS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
/// Moves ops out of one section. No block or edge changes.
class Shortener {
public:
  Shortener(const AtomicBlocks &blocks, const CriticalSection &section)
      : blocks(blocks), section(section) {}

  /// Each gives the number of ops moved.
  unsigned hoist();
  unsigned sink();

private:
  /// Those of the section, each after the ones that dominate it.
  SmallVector<Block *> getBlocks() const;
  unsigned sink(Block &block);
  bool isUnrelated(Operation *op) const;
  bool runsOnceWithEntry(Block *block);

  const AtomicBlocks &blocks;
  const CriticalSection &section;
  Reachability &reachability = blocks.getFacts().reachability;
  DominanceInfo &dominance = blocks.getFacts().dominance;
  PostDominanceInfo &postDominance = blocks.getFacts().postDominance;
};
} // namespace

/// Moving another locked block's access could make its section longer.
bool Shortener::isUnrelated(Operation *op) const {
  auto access = dyn_cast<StateAccessOpInterface>(op);
  if (!access)
    return op->getNumRegions() == 0 && !op->hasTrait<OpTrait::IsTerminator>();
  unsigned block = blocks.getBlockOf(blocks.getInventory().getObjectOf(access));
  return blocks.getBlocks()[block].lockReason.empty();
}

/// Of two ops with effects. State and the packet are apart, and so are objects.
static bool mustKeepOrder(Operation *left, Operation *right) {
  auto getObject = [](Operation *op) {
    auto access = dyn_cast<StateAccessOpInterface>(op);
    return access ? access.getObjectName() : StringAttr();
  };
  return left->getNumRegions() + right->getNumRegions() > 0 ||
         (getObject(left) == getObject(right) &&
          !(hasSingleEffect<MemoryEffects::Read>(left) &&
            hasSingleEffect<MemoryEffects::Read>(right)));
}

static bool hasEffects(Operation *op) {
  return !isMemoryEffectFree(op) && !op->hasTrait<OpTrait::IsTerminator>();
}

bool Shortener::runsOnceWithEntry(Block *block) {
  Block *entry = section.entry->getBlock();
  return !reachability.reaches(block, block) &&
         !reachability.reaches(entry, entry) &&
         postDominance.postDominates(block, entry);
}

SmallVector<Block *> Shortener::getBlocks() const {
  DenseSet<Block *> own;
  for (Operation *op : section.ops)
    own.insert(op->getBlock());
  // Marked as seen, the blocks around the section keep the walk inside it.
  llvm::SmallPtrSet<Block *, 8> seen;
  for (Block *block : own)
    for (Block *next : block->getSuccessors())
      if (!own.contains(next))
        seen.insert(next);
  SmallVector<Block *> order;
  for (Block *block : llvm::post_order_ext(section.entry->getBlock(), seen))
    order.push_back(block);
  std::ranges::reverse(order);
  return order;
}

unsigned Shortener::sink() {
  return llvm::sum_of(
      llvm::map_range(getBlocks(), [&](Block *block) { return sink(*block); }));
}

unsigned Shortener::hoist() {
  unsigned moved = 0;
  auto staying = llvm::filter_to_vector(section.ops, hasEffects);
  for (Block *block : getBlocks())
    for (Operation &op : llvm::make_early_inc_range(*block)) {
      if (&op == section.entry || !section.ops.contains(&op) ||
          !isUnrelated(&op) || !runsOnceWithEntry(block) ||
          !llvm::all_of(op.getOperands(), [&](Value operand) {
            return dominance.properlyDominates(operand, section.entry);
          }))
        continue;
      if (hasEffects(&op) && llvm::any_of(staying, [&](Operation *other) {
            return mustKeepOrder(other, &op) &&
                   reachability.reaches(other, &op);
          }))
        continue;
      op.moveBefore(section.entry);
      llvm::erase(staying, &op);
      ++moved;
    }
  return moved;
}

unsigned Shortener::sink(Block &block) {
  if (section.ops.contains(block.getTerminator()))
    return 0;
  unsigned moved = 0;
  SmallVector<Operation *> staying;
  for (Operation *op :
       llvm::to_vector(llvm::make_pointer_range(llvm::reverse(block)))) {
    if (!section.ops.contains(op))
      continue;
    if (staying.empty() || !isUnrelated(op) ||
        llvm::any_of(staying, [&](Operation *later) {
          return llvm::any_of(op->getUsers(),
                              [&](Operation *user) {
                                return later->isAncestor(user);
                              }) ||
                 (hasEffects(op) && hasEffects(later) &&
                  mustKeepOrder(op, later));
        })) {
      staying.push_back(op);
    } else {
      op->moveAfter(staying.front());
      ++moved;
    }
    if (op == section.entry)
      break;
  }
  return moved;
}

namespace {
class ShortenSectionsPass
    : public vela::impl::ShortenSectionsBase<ShortenSectionsPass> {
  void runOnOperation() override {
    auto &blocks = getAnalysis<AtomicBlocks>();
    for (auto [index, block] : llvm::enumerate(blocks.getBlocks()))
      if (!block.lockReason.empty() && isInOneFunction(block))
        shorten(blocks, index);
  }

  static bool isInOneFunction(const AtomicBlock &block) {
    return llvm::all_of(block.accesses, [&](Operation *access) {
      return isa<func::FuncOp>(access->getParentOp()) &&
             access->getParentOp() == block.accesses.front()->getParentOp();
    });
  }

  void shorten(const AtomicBlocks &blocks, unsigned block) {
    auto findSections = [&] {
      return findCriticalSections(blocks, block).front().sections;
    };
    for (const CriticalSection &section : findSections())
      moved += Shortener(blocks, section).hoist();
    for (const CriticalSection &section : findSections())
      moved += Shortener(blocks, section).sink();
  }
};
} // namespace
