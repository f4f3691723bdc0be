// Lowers the steps of restartable regions; see vela_region.h.

#include "RuntimeBuilder.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/Reordering.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;

static Value getBits(RuntimeBuilder &builder, ArrayRef<int32_t> slots) {
  int64_t bits = 0;
  for (int32_t slot : slots)
    bits |= int64_t(1) << slot;
  return builder.i32(bits);
}

static StringRef describe(state::CommitOp commit) {
  if (!commit.getExclusive().empty())
    return "holds ";
  return commit.getShared().empty() ? "validates " : "shares ";
}

/// Whether an entry may be added or erased after `op` in its region.
static bool precedesChange(Operation *op, state::LockOp lock) {
  Reachability reachability;
  return lock
      .walk([&](StateAccessOpInterface access) {
        AccessKind kind = access.getAccessKind();
        return isKeyed(kind) && isWrite(kind) &&
                       reachability.reaches(op, access)
                   ? WalkResult::interrupt()
                   : WalkResult::advance();
      })
      .wasInterrupted();
}

static void shareClock(RuntimeBuilder &builder, Operation *read, Value words) {
  builder.moveTo(read);
  builder.setInsertionPointAfter(read);
  auto slot = read->getAttrOfType<IntegerAttr>(state::stampAttrName);
  Value shared = builder.call(
      "share_clock", 64,
      {words, builder.i32(slot ? slot.getInt() : -1), read->getResult(0)});
  read->getResult(0).replaceAllUsesExcept(shared, shared.getDefiningOp());
}

void runtime::lowerSteps(RuntimeBuilder &builder, state::LockOp lock,
                         Value words, Steps &steps,
                         std::vector<Restart> &restarts) {
  auto mutex = builder.getSymbols().lookup<state::MutexOp>(lock.getMutex());
  builder.call("begin_region", 0, words);
  auto callOrRestart = [&](StringRef name, StringRef verb, auto... arguments) {
    steps.report(builder, verb + mutex.getSymName());
    restarts.push_back({builder.call(name, 32, {words, arguments...}),
                        &lock.getBody().front()});
  };
  for (Operation *op :
       llvm::to_vector(llvm::make_pointer_range(lock.getBody().getOps()))) {
    if (mutex.getSharedClock() && readsClock(op))
      shareClock(builder, op, words);
    if (!state::isStep(op))
      continue;
    builder.moveTo(op);
    TypeSwitch<Operation *>(op)
        .Case([&](state::ChooseOp step) {
          Value slot = builder.i32(step.getSlot());
          Value instance = chooseInstance(builder, step.getKey(), mutex);
          if (Value condition = step.getCondition())
            builder.call(
                "choose_if", 0,
                {words, slot, instance, builder.resize(condition, 32)});
          else
            builder.call("choose", 0, {words, slot, instance});
        })
        .Case([&](state::ObserveOp step) {
          callOrRestart("observe", "observes ", builder.i32(step.getSlot()),
                        chooseInstance(builder, step.getKey(), mutex));
        })
        .Case([&](state::AcquireOp step) {
          if (step.getImpatient())
            return callOrRestart("try_to_write", "tries ",
                                 builder.i32(step.getExclusive().front()));
          callOrRestart("acquire",
                        step.getExclusive().empty() ? "validates " : "holds ",
                        getBits(builder, step.getExclusive()), builder.i32(0));
        })
        .Case([&](state::CommitOp step) {
          callOrRestart("commit", describe(step),
                        getBits(builder, step.getExclusive()),
                        getBits(builder, step.getShared()));
        })
        .Case([&](state::ReleaseOp step) {
          // Two-phase locking takes no lock after it has released one.
          if (mutex.getCapacity() && precedesChange(op, lock))
            builder.call("lock_capacity", 0, words);
          builder.call("release", 0,
                       {words, getBits(builder, int32_t(step.getSlot()))});
        });
    op->erase();
  }
}

void runtime::branchToRestarts(RuntimeBuilder &builder,
                               ArrayRef<Restart> restarts) {
  for (const Restart &restart : restarts) {
    Operation *call = restart.result.getDefiningOp();
    Block *before = call->getBlock();
    Block *after = before->splitBlock(call->getNextNode());
    builder.setLoc(call->getLoc());
    builder.setInsertionPointToEnd(before);
    cf::CondBranchOp::create(
        builder, builder.compare(arith::CmpIPredicate::ne, restart.result, 0),
        after, restart.start);
  }
}
