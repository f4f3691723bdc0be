#include "mlir/IR/Dominance.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/CriticalSections.h"
#include "vela/Analysis/Reordering.h"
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

/// Moving another locked block's access, or a read of the clock, could make
/// that block's section longer.
bool Shortener::isUnrelated(Operation *op) const {
  auto access = dyn_cast<StateAccessOpInterface>(op);
  if (!access)
    return op->getNumRegions() == 0 && !op->hasTrait<OpTrait::IsTerminator>() &&
           !readsClock(op);
  unsigned block = blocks.getBlockOf(blocks.getInventory().getObjectOf(access));
  return blocks.getBlocks()[block].lockReason.empty();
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
  std::vector<Effects> staying;
  for (Operation *op : section.ops)
    if (Effects effects(op); !effects.isEmpty())
      staying.push_back(effects);
  for (Block *block : getBlocks())
    for (Operation &op : llvm::make_early_inc_range(*block)) {
      if (&op == section.entry || !section.ops.contains(&op) ||
          !isUnrelated(&op) || !runsOnceWithEntry(block) ||
          !llvm::all_of(op.getOperands(), [&](Value operand) {
            return dominance.properlyDominates(operand, section.entry);
          }))
        continue;
      Effects own(&op);
      if (!own.isEmpty() && llvm::any_of(staying, [&](const Effects &other) {
            return !own.commutesWith(other) &&
                   reachability.reaches(other.getOp(), &op);
          }))
        continue;
      op.moveBefore(section.entry);
      std::erase_if(staying,
                    [&](const Effects &other) { return other.getOp() == &op; });
      ++moved;
    }
  return moved;
}

unsigned Shortener::sink(Block &block) {
  if (section.ops.contains(block.getTerminator()))
    return 0;
  unsigned moved = 0;
  std::vector<Effects> staying;
  for (Operation *op :
       llvm::to_vector(llvm::make_pointer_range(llvm::reverse(block)))) {
    if (!section.ops.contains(op))
      continue;
    Effects own(op);
    if (staying.empty() || !isUnrelated(op) ||
        llvm::any_of(staying, [&](const Effects &later) {
          return !own.commutesWith(later) ||
                 llvm::any_of(op->getUsers(), [&](Operation *user) {
                   return later.getOp()->isAncestor(user);
                 });
        })) {
      staying.push_back(own);
    } else {
      op->moveAfter(staying.front().getOp());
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
