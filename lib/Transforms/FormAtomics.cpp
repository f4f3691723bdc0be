#include "SearchOutcomes.h"
#include "mlir/IR/Dominance.h"
#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/FlowGroupKey.h"
#include "vela/Analysis/Reordering.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/SourceNames.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"
#include "llvm/ADT/TypeSwitch.h"

namespace vela {
#define GEN_PASS_DEF_FORMATOMICS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;
using state::AtomicKind;

static bool isSamePlace(state::ReadOp read, state::WriteOp write) {
  return read.getIndex() == write.getIndex() &&
         read.getOffset() == write.getOffset() &&
         read.getDynamicOffset() == write.getDynamicOffset() &&
         read.getType() == write.getValue().getType();
}

/// The write that completes `read` in the same block, if a write to that place
/// could cross every op between the two.
static state::WriteOp findWriteBack(state::ReadOp read) {
  auto between =
      llvm::make_range(std::next(read->getIterator()), read->getBlock()->end());
  Effects reading(read);
  auto next = llvm::find_if(between, [&](Operation &op) {
    return !reading.commutesWith(Effects(&op));
  });
  auto write =
      next == between.end() ? nullptr : dyn_cast<state::WriteOp>(*next);
  if (!write || read.getOrdered() || write.getOrdered() ||
      write.getObject() != read.getObject() || !isSamePlace(read, write))
    return nullptr;
  Effects writing(write);
  bool isClear = std::all_of(between.begin(), next, [&](Operation &op) {
    return writing.commutesWith(Effects(&op));
  });
  return isClear ? write : nullptr;
}

/// The ops between the two that depend on the read, if all can wait until after
/// the write.
static std::optional<llvm::SetVector<Operation *>>
findDependents(state::ReadOp read, state::WriteOp write) {
  llvm::SetVector<Operation *> dependents;
  for (Operation *op = read->getNextNode(); op != write;
       op = op->getNextNode()) {
    if (llvm::none_of(op->getOperands(), [&](Value operand) {
          return operand == read ||
                 dependents.contains(operand.getDefiningOp());
        }))
      continue;
    if (!isPure(op))
      return std::nullopt;
    dependents.insert(op);
  }
  return dependents;
}

namespace {
struct Update {
  AtomicKind kind;
  Value operand;
  bool isNegated = false;
};
} // namespace

static Update matchUpdate(Value old, Value written) {
  Update exchange{AtomicKind::Exchange, written};
  Operation *op = written.getDefiningOp();
  if (!op || op->getNumOperands() != 2 ||
      !llvm::is_contained(op->getOperands(), old))
    return exchange;
  Value other = op->getOperand(op->getOperand(0) == old ? 1 : 0);
  return TypeSwitch<Operation *, Update>(op)
      .Case([&](arith::AddIOp) { return Update{AtomicKind::Add, other}; })
      .Case([&](arith::AndIOp) { return Update{AtomicKind::And, other}; })
      .Case([&](arith::OrIOp) { return Update{AtomicKind::Or, other}; })
      .Case([&](arith::XOrIOp) { return Update{AtomicKind::Xor, other}; })
      .Case([&](arith::SubIOp difference) {
        return difference.getLhs() == old ? Update{AtomicKind::Add, other, true}
                                          : exchange;
      })
      .Default(exchange);
}

static bool formUpdate(state::ReadOp read) {
  state::WriteOp write = findWriteBack(read);
  if (!write)
    return false;
  Update update = matchUpdate(read, write.getValue());
  auto dependents = findDependents(read, write);
  Operation *source = update.operand.getDefiningOp();
  // The atomic goes where the read is if its operand is ready by then.
  bool isReady = !source || source->getBlock() != read->getBlock() ||
                 source->isBeforeInBlock(read);
  if (!isReady &&
      (!dependents || source == read || dependents->contains(source)))
    return false;

  IntegerBuilder builder(isReady ? read.getOperation() : write);
  builder.setLoc(withSourceName(write.getLoc(), getSourceName(read)));
  Value operand = update.operand;
  if (update.isNegated)
    operand =
        builder.apply<arith::SubIOp>(builder.constantLike(operand, 0), operand);
  auto atomic = state::AtomicOp::create(
      builder, update.kind, operand, read.getObject(), read.getIndex(),
      read.getOffset(), read.getDynamicOffset());
  if (!isReady && dependents)
    for (Operation *dependent : *dependents)
      dependent->moveBefore(write);
  read.replaceAllUsesWith(atomic.getResult());
  read.erase();
  write.erase();
  return true;
}

/// Collects what must move in front of `point` for `value` to be known there.
static bool collectMovable(Value value, Operation *point,
                           DominanceInfo &dominance,
                           llvm::SetVector<Operation *> &ops) {
  Operation *op = value.getDefiningOp();
  if (dominance.properlyDominates(value, point) || ops.contains(op))
    return true;
  if (!op || !(isPure(op) || readsClock(op)) ||
      !llvm::all_of(op->getOperands(), [&](Value operand) {
        return collectMovable(operand, point, dominance, ops);
      }))
    return false;
  ops.insert(op);
  return true;
}

/// Moves `write` up behind a read of the same place in another basic block, if
/// each runs whenever the other does.
static bool raiseWrite(state::WriteOp write, const StateObject &object,
                       FlowFacts &facts) {
  for (Operation *access : object.accesses) {
    auto read = dyn_cast<state::ReadOp>(access);
    if (!read || read->getBlock() == write->getBlock() || write.getOrdered() ||
        read->getParentRegion() != write->getParentRegion() ||
        read.getOffset() != write.getOffset() ||
        read.getDynamicOffset() != write.getDynamicOffset() ||
        !areEqual(FlowGroupKey(read.getSelector()),
                  FlowGroupKey(write.getSelector())) ||
        !facts.dominance.properlyDominates(access, write) ||
        !facts.postDominance.postDominates(write, read) ||
        facts.reachability.reaches(read, read) ||
        facts.reachability.reaches(write, write))
      continue;
    Operation *point = read->getBlock()->getTerminator();
    llvm::SetVector<Operation *> movable;
    if (!collectMovable(write.getValue(), point, facts.dominance, movable))
      continue;
    movable.insert(write);
    Obstacles obstacles(write->getParentOp());
    if (!llvm::all_of(movable, [&](Operation *op) {
          return obstacles.mayCross(op, point, op);
        }))
      continue;
    for (Operation *op : movable)
      op->moveBefore(point);
    if (read.getIndex())
      write.getIndexMutable().assign(read.getIndex());
    return true;
  }
  return false;
}

/// Takes what `eager` can show from the branches of the program.
static bool lookAcrossBranches(const StateObject &object, FlowFacts &facts) {
  bool changed = false;
  for (Operation *access : object.accesses) {
    if (auto write = dyn_cast<state::WriteOp>(access))
      changed |= raiseWrite(write, object, facts);
    if (auto insert = dyn_cast<state::InsertOp>(access);
        insert && insert.getMode() == state::InsertMode::Always &&
        findSearchOutcome(insert, object, facts) == SearchOutcome::Missed) {
      insert.setMode(state::InsertMode::IfAbsent);
      changed = true;
    }
  }
  return changed;
}

static bool runsExactlyOnMiss(state::LookupOp lookup, state::InsertOp insert) {
  auto branch = dyn_cast<cf::CondBranchOp>(lookup->getBlock()->getTerminator());
  return branch && branch.getCondition() == lookup.getFound() &&
         branch.getFalseDest() == insert->getBlock() &&
         insert->getBlock()->getSinglePredecessor() &&
         llvm::equal(lookup.getKey(), insert.getKey());
}

static void answerFromInsert(state::LookupOp lookup, state::InsertOp insert) {
  IntegerBuilder builder(lookup);
  lookup->replaceAllUsesWith(ValueRange{
      builder.apply<arith::OrIOp>(insert.getExisted(), insert.getStored()),
      insert.getIndex()});
  lookup.erase();
}

/// Entries of such a table never change, so two packets that race to add a key
/// simply agree on the first one's value. For the same reason no op, not even a
/// fence, can outdate the insert's result.
static bool formInsert(const StateObject &table, bool isEager) {
  auto writes = llvm::filter_to_vector(table.accesses, [&](auto access) {
    return isWrite(access.getAccessKind()) &&
           !(isEager && isBlindUpdate(access));
  });
  auto insert =
      writes.size() == 1 ? dyn_cast<state::InsertOp>(*writes.front()) : nullptr;
  if (!insert || table.losesElements() ||
      insert.getMode() != state::InsertMode::IfAbsent)
    return false;

  DominanceInfo dominance;
  state::LookupOp first;
  SmallVector<state::LookupOp> repeats;
  for (Operation *access : table.accesses) {
    auto lookup = dyn_cast<state::LookupOp>(access);
    if (lookup && runsExactlyOnMiss(lookup, insert))
      first = lookup;
    else if (lookup && llvm::equal(lookup.getKey(), insert.getKey()) &&
             dominance.properlyDominates(insert.getOperation(), lookup))
      repeats.push_back(lookup);
  }
  for (state::LookupOp repeat : repeats)
    answerFromInsert(repeat, insert);

  llvm::SetVector<Operation *> movable;
  if (!first || !llvm::all_of(insert.getValue(), [&](Value word) {
        return collectMovable(word, first, dominance, movable);
      }))
    return !repeats.empty();
  movable.insert(insert);
  Obstacles obstacles(first->getParentOp());
  if (!llvm::all_of(movable, [&](Operation *op) {
        return obstacles.mayCross(op, first, op);
      }))
    return !repeats.empty();
  for (Operation *op : movable)
    op->moveBefore(first);
  IntegerBuilder builder(first);
  first->replaceAllUsesWith(ValueRange{
      insert.getExisted(),
      builder.select(insert.getExisted(), insert.getIndex(), builder.i32(-1))});
  first.erase();
  return true;
}

namespace {
class FormAtomicsPass : public vela::impl::FormAtomicsBase<FormAtomicsPass> {
public:
  using Base::Base;

private:
  void runOnOperation() override {
    bool changed = false;
    FlowFacts facts;
    for (const StateObject &object :
         getAnalysis<StateInventory>().getObjects()) {
      SmallVector<state::ReadOp> reads;
      for (Operation *access : object.accesses)
        if (auto read = dyn_cast<state::ReadOp>(access))
          reads.push_back(read);
      changed |= eager && lookAcrossBranches(object, facts);
      for (state::ReadOp read : reads)
        if (formUpdate(read)) {
          ++updates;
          changed = true;
        }
    }
    // An atomic whose result only fed its own write must show as unused.
    if (changed)
      simplifyAll();
    StateInventory inventory(getOperation());
    size_t formed =
        llvm::count_if(inventory.getObjects(), [&](const StateObject &object) {
          return formInsert(object, eager);
        });
    inserts += formed;
    if (formed > 0)
      simplifyAll();
    else if (!changed)
      markAllAnalysesPreserved();
  }

  void simplifyAll() {
    for (auto function : getOperation().getOps<func::FuncOp>())
      simplify(function);
  }
};
} // namespace
