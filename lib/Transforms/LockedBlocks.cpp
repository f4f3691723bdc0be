#include "LockedBlocks.h"

#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;

template <typename Atomic>
static void expand(Atomic atomic,
                   function_ref<Value(IntegerBuilder &, Value)> update) {
  IntegerBuilder builder(atomic);
  Value old = state::ReadOp::create(
      builder, atomic.getType(), atomic.getObject(), atomic.getIndex(),
      atomic.getOffset(), atomic.getDynamicOffset(), atomic.getOrdered());
  state::WriteOp::create(builder, update(builder, old), atomic.getObject(),
                         atomic.getIndex(), atomic.getOffset(),
                         atomic.getDynamicOffset(), atomic.getOrdered());
  atomic.replaceAllUsesWith(old);
  atomic.erase();
}

void vela::expandAtomics(const AtomicBlock &block) {
  for (Operation *access : block.accesses) {
    if (auto atomic = dyn_cast<state::AtomicOp>(access))
      expand(atomic, [&](IntegerBuilder &builder, Value old) {
        return state::buildUpdate(builder, atomic.getKind(), old,
                                  atomic.getValue());
      });
    else if (auto swap = dyn_cast<state::CompareExchangeOp>(access))
      expand(swap, [&](IntegerBuilder &builder, Value old) {
        return builder.select(
            builder.compare(arith::CmpIPredicate::eq, old, swap.getExpected()),
            swap.getValue(), old);
      });
  }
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

SmallVector<unsigned> vela::findLockedBlocks(const AtomicBlocks &blocks) {
  return llvm::filter_to_vector(
      llvm::seq<unsigned>(blocks.getBlocks().size()), [&](unsigned index) {
        const AtomicBlock &block = blocks.getBlocks()[index];
        auto object = dyn_cast<state::ObjectOp>(
            *blocks.getInventory().getObjects()[block.objects.front()].op);
        state::TierAttr tier = object ? object.getTierAttr() : nullptr;
        return !block.lockReason.empty() ||
               (tier && needsCompareExchangeOnCard(block)) ||
               (!block.atomics.empty() && tier &&
                tier.getEngine() != state::Engine::Atomic);
      });
}
