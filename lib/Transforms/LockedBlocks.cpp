#include "LockedBlocks.h"

#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;

template <typename Atomic>
static Operation *expand(Atomic atomic, Operation *last,
                         function_ref<Value(IntegerBuilder &, Value)> update) {
  IntegerBuilder builder(atomic);
  Value old = state::ReadOp::create(
      builder, atomic.getType(), atomic.getObject(), atomic.getIndex(),
      atomic.getOffset(), atomic.getDynamicOffset(), atomic.getOrdered());
  if (last)
    builder.setInsertionPointAfter(last);
  Operation *write = state::WriteOp::create(
      builder, update(builder, old), atomic.getObject(), atomic.getIndex(),
      atomic.getOffset(), atomic.getDynamicOffset(), atomic.getOrdered());
  atomic.replaceAllUsesWith(old);
  atomic.erase();
  return write;
}

Operation *vela::expandAtomic(Operation *access, Operation *last) {
  if (auto atomic = dyn_cast<state::AtomicOp>(access))
    return expand(atomic, last, [&](IntegerBuilder &builder, Value old) {
      return state::buildUpdate(builder, atomic.getKind(), old,
                                atomic.getValue());
    });
  if (auto swap = dyn_cast<state::CompareExchangeOp>(access))
    return expand(swap, last, [&](IntegerBuilder &builder, Value old) {
      return builder.select(
          builder.compare(arith::CmpIPredicate::eq, old, swap.getExpected()),
          swap.getValue(), old);
    });
  return access;
}

/// Neither card has it, but IR that an earlier release placed may assume it.
static bool needsCompareExchangeOnCard(const AtomicBlock &block) {
  return llvm::any_of(block.accesses, [](StateAccessOpInterface access) {
    auto backend =
        access->getParentOfType<ModuleOp>()->getAttrOfType<StringAttr>(
            backendAttrName);
    return isa<state::CompareExchangeOp>(access) && backend &&
           backend != "host";
  });
}

static bool needsPlainLock(const AtomicBlock &block, state::TierAttr tier) {
  return !block.lockReason.empty() ||
         (tier && needsCompareExchangeOnCard(block)) ||
         (!block.atomics.empty() && tier &&
          tier.getEngine() != state::Engine::Atomic);
}

PlacedBlocks::PlacedBlocks(const AtomicBlocks &blocks) {
  for (auto [index, block] : llvm::enumerate(blocks.getBlocks())) {
    auto getOp = [&](unsigned object) {
      return dyn_cast<state::ObjectOp>(
          *blocks.getInventory().getObjects()[object].op);
    };
    state::ObjectOp object = getOp(block.objects.front());
    const Synchronization &way = ways.emplace_back(
        facts.emplace_back(blocks, index),
        object ? object.getMethods().value_or(Methods::None) : Methods::None,
        llvm::any_of(llvm::map_range(block.objects, getOp),
                     [](auto own) { return own && own.getCacheAttr(); }));
    if (way.getMethods() == Methods::None
            ? needsPlainLock(block, object ? object.getTierAttr() : nullptr)
            : !way.getGuardedAccesses().empty())
      locked.push_back(&way);
  }
}
