#include "SearchOutcomes.h"
#include "Staleness.h"
#include "mlir/Analysis/SliceWalk.h"
#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_GUARDWRITES
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;
using Values = IntegerBuilder::Values;

/// The read of the same place whose result `write` may only be putting back, as
/// it does for a maximum. Null if there is none.
static state::ReadOp findUnchangedRead(state::WriteOp write,
                                       Staleness &staleness) {
  state::ReadOp found;
  walkSlice(write.getValue(), [&](Value value) {
    Operation *op = value.getDefiningOp();
    if (auto read = dyn_cast_if_present<state::ReadOp>(op);
        read && read.getObject() == write.getObject() &&
        read.getOffset() == write.getOffset() &&
        read.getDynamicOffset() == write.getDynamicOffset() &&
        read.getType() == write.getValue().getType() &&
        staleness.isFresh(read, write)) {
      found = read;
      return WalkContinuation::interrupt();
    }
    if (auto inputs = getControlFlowPredecessors(value))
      return WalkContinuation::advanceTo(*inputs);
    return isa_and_present<arith::MaxUIOp, arith::MaxSIOp, arith::MinUIOp,
                           arith::MinSIOp, arith::ExtUIOp, arith::ExtSIOp,
                           arith::TruncIOp>(op)
               ? WalkContinuation::advanceTo(op->getOperands())
               : WalkContinuation::skip();
  });
  return found;
}

static void guardByValue(state::WriteOp write, Value old) {
  IntegerBuilder builder(write);
  builder.branch(
      builder.compare(arith::CmpIPredicate::ne, old, write.getValue()),
      [&] { builder.clone(*write); });
  write.erase();
}

static void guardByLookup(StateAccessOpInterface change) {
  IntegerBuilder builder(change);
  auto lookup = state::LookupOp::create(
      builder, change.getObjectName().getValue(), change.getSelector());
  auto make = [&] { return Values(builder.clone(*change)->getResults()); };
  auto keep = [&] {
    return Values{builder.constant(1, 1), builder.constant(1, 0),
                  lookup.getIndex()};
  };
  change->replaceAllUsesWith(
      isa<state::EraseOp>(change)
          ? builder.branch(lookup.getFound(), make,
                           [&] { return Values{builder.constant(1, 0)}; })
          : builder.branch(lookup.getFound(), keep, make));
  change.erase();
}

/// Whether `change` is the first to its table on some path. Any later one finds
/// the lock taken already.
static bool isFirstChange(StateAccessOpInterface change,
                          const StateObject &table, FlowFacts &facts) {
  return llvm::none_of(table.accesses, [&](StateAccessOpInterface other) {
    return isKeyed(other.getAccessKind()) && isWrite(other.getAccessKind()) &&
           facts.dominance.properlyDominates(other, change);
  });
}

namespace {
class GuardWritesPass : public vela::impl::GuardWritesBase<GuardWritesPass> {
  void runOnOperation() override {
    auto &blocks = getAnalysis<AtomicBlocks>();
    Staleness staleness(getOperation());
    SmallVector<std::pair<state::WriteOp, state::ReadOp>> writes;
    SmallVector<StateAccessOpInterface> changes;
    for (auto [index, object] :
         llvm::enumerate(blocks.getInventory().getObjects())) {
      if (blocks.getBlocks()[blocks.getBlockOf(index)].lockReason.empty())
        continue;
      for (StateAccessOpInterface access : object.accesses) {
        auto write = dyn_cast<state::WriteOp>(*access);
        if (auto read = write ? findUnchangedRead(write, staleness) : nullptr)
          writes.emplace_back(write, read);
        AccessKind kind = access.getAccessKind();
        if (isa<state::InsertOp, state::EraseOp>(access) &&
            kind != AccessKind::Insert &&
            isFirstChange(access, object, blocks.getFacts()) &&
            findSearchOutcome(access, object, blocks.getFacts()) ==
                SearchOutcome::Unknown)
          changes.push_back(access);
      }
    }
    guarded += writes.size() + changes.size();
    if (writes.empty() && changes.empty())
      return markAllAnalysesPreserved();
    for (auto [write, read] : writes)
      guardByValue(write, read);
    llvm::for_each(changes, guardByLookup);
    for (auto function : getOperation().getOps<func::FuncOp>())
      simplify(function);
  }
};
} // namespace
