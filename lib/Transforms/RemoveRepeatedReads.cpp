#include "Staleness.h"
#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_REMOVEREPEATEDREADS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// What `later` gives, if `earlier` has it at hand and that is still fresh.
static SmallVector<Value> findAnswer(Operation *earlier, Operation *later,
                                     bool reusesWrites) {
  if (isa<state::LookupOp, state::MatchOp>(later))
    return earlier->getName() == later->getName()
               ? SmallVector<Value>(earlier->getResults())
               : SmallVector<Value>();
  auto read = dyn_cast<state::ReadOp>(later);
  auto ifSamePlace = [&](auto other, Value data) -> SmallVector<Value> {
    if (read && other.getOffset() == read.getOffset() &&
        other.getDynamicOffset() == read.getDynamicOffset() &&
        data.getType() == read.getType())
      return {data};
    return {};
  };
  if (auto other = dyn_cast<state::ReadOp>(earlier))
    return ifSamePlace(other, other);
  if (auto write = dyn_cast<state::WriteOp>(earlier); write && reusesWrites)
    return ifSamePlace(write, write.getValue());
  return {};
}

/// Gives the number of accesses removed.
static unsigned removeOnce(ModuleOp module) {
  AtomicBlocks blocks(module);
  Staleness staleness(module);
  llvm::SetVector<Operation *> answered;
  for (auto [index, object] :
       llvm::enumerate(blocks.getInventory().getObjects())) {
    // A write beyond a lenient array is not there to be read.
    auto declaration = dyn_cast<state::ObjectOp>(*object.op);
    // Without its reads, a block would no longer be seen to hold a time.
    const AtomicBlock &block = blocks.getBlocks()[blocks.getBlockOf(index)];
    bool reusesWrites = declaration && !declaration.getLenient() &&
                        block.objects.size() == 1 &&
                        block.clockUses.stored.empty();
    for (StateAccessOpInterface later : object.accesses)
      for (StateAccessOpInterface earlier : object.accesses) {
        SmallVector<Value> answer = findAnswer(earlier, later, reusesWrites);
        if (!answer.empty() && !answered.contains(earlier) &&
            staleness.isFresh(earlier, later) && answered.insert(later))
          later->replaceAllUsesWith(answer);
      }
  }
  for (Operation *access : answered)
    access->erase();
  return answered.size();
}

namespace {
class RemoveRepeatedReadsPass
    : public vela::impl::RemoveRepeatedReadsBase<RemoveRepeatedReadsPass> {
  void runOnOperation() override {
    // Indices that were worked out from equal reads turn out to be equal too.
    while (unsigned count = removeOnce(getOperation())) {
      removed += count;
      for (auto function : getOperation().getOps<func::FuncOp>())
        simplify(function);
    }
  }
};
} // namespace
