#include "StepBuilder.h"

#include "mlir/IR/IRMapping.h"
#include "vela/Dialect/IntegerBuilder.h"

using namespace mlir;
using namespace vela;

static SmallVector<int32_t> listSlots(uint32_t bits) {
  return llvm::filter_to_vector(
      llvm::seq<int32_t>(state::maxSlots),
      [&](int32_t slot) { return (bits >> slot & 1) != 0; });
}

namespace {
/// Builds ops around the anchors of one locking's sections, and adds them to
/// the sections that they fall in.
class StepBuilder : public OpBuilder::Listener {
public:
  StepBuilder(MutableArrayRef<BlockLocking> lockings, size_t own,
              DominanceInfo &dominance)
      : lockings(lockings), own(own), dominance(dominance) {}

  void buildKey(CriticalSection &section);
  void build(const CriticalSection &section, const RegionStep &step,
             SplitAtomics &splits);

private:
  void notifyOperationInserted(Operation *op,
                               OpBuilder::InsertPoint /*previous*/) override;
  /// Repeats the ops that compute `value`, as far as they come too late.
  Value repeat(OpBuilder &builder, Value value, IRMapping &repeated);
  FlowGroupKey repeat(OpBuilder &builder, const FlowGroupKey &key);

  MutableArrayRef<BlockLocking> lockings;
  size_t own;
  DominanceInfo &dominance;
  Operation *anchor = nullptr;
  /// Whether a section that starts at the anchor starts with the new ops.
  bool isStep = false;
  bool isBehind = false;
};
} // namespace

void StepBuilder::notifyOperationInserted(Operation *op,
                                          OpBuilder::InsertPoint /*previous*/) {
  for (auto [index, locking] : llvm::enumerate(lockings))
    for (CriticalSection &section : locking.sections) {
      bool isFirst = section.entry == anchor && !isBehind;
      if (!section.ops.contains(anchor) ||
          (isFirst && (!isStep || index > own)))
        continue;
      section.ops.insert(op);
      if (isFirst)
        section.entry = op;
    }
}

Value StepBuilder::repeat(OpBuilder &builder, Value value,
                          IRMapping &repeated) {
  if (repeated.contains(value) ||
      dominance.properlyDominates(value, &*builder.getInsertionPoint()))
    return repeated.lookupOrDefault(value);
  Operation *op = value.getDefiningOp();
  for (Value operand : op->getOperands())
    repeat(builder, operand, repeated);
  builder.clone(*op, repeated);
  return repeated.lookup(value);
}

FlowGroupKey StepBuilder::repeat(OpBuilder &builder, const FlowGroupKey &key) {
  IRMapping repeated;
  FlowGroupKey own;
  for (Value part : key)
    own.push_back(repeat(builder, part, repeated));
  return own;
}

void StepBuilder::buildKey(CriticalSection &section) {
  anchor = section.entry;
  OpBuilder builder(anchor, this);
  section.key = repeat(builder, section.key);
}

void StepBuilder::build(const CriticalSection &section, const RegionStep &step,
                        SplitAtomics &splits) {
  anchor = step.anchor;
  isStep = true;
  isBehind = step.isBehind;
  OpBuilder builder(anchor, this);
  if (isBehind)
    builder.setInsertionPointAfter(splits.lookup_or(anchor, anchor));
  Location location = anchor->getLoc();
  SmallVector<int32_t> slots = listSlots(step.slots);
  Operation *op = nullptr;
  switch (step.kind) {
  case RegionStep::Kind::Choose: {
    FlowGroupKey key = repeat(builder, section.slotKeys[slots.front()]);
    Value condition;
    for (Value index : step.indices) {
      Value isKey = arith::CmpIOp::create(
          builder, location, arith::CmpIPredicate::eq,
          repeat(builder, FlowGroupKey{index}).front(), key.front());
      condition =
          condition ? arith::OrIOp::create(builder, location, condition, isKey)
                    : isKey;
    }
    op = state::ChooseOp::create(builder, location, slots.front(), key,
                                 condition);
    break;
  }
  case RegionStep::Kind::Stamp:
    anchor->setAttr(state::stampAttrName,
                    builder.getI32IntegerAttr(slots.front()));
    break;
  case RegionStep::Kind::Observe:
    state::ObserveOp::create(builder, location, slots.front(),
                             repeat(builder, section.slotKeys[slots.front()]));
    break;
  case RegionStep::Kind::Acquire:
    state::AcquireOp::create(builder, location, slots);
    break;
  case RegionStep::Kind::Commit:
    op = state::CommitOp::create(builder, location, slots,
                                 listSlots(step.sharedSlots));
    break;
  case RegionStep::Kind::Release:
    state::ReleaseOp::create(builder, location, slots.front());
    break;
  case RegionStep::Kind::Touch:
    break;
  }
  if (op && isBehind)
    splits[anchor] = op;
}

SplitAtomics vela::buildSteps(MutableArrayRef<BlockLocking> lockings,
                              FlowFacts &facts) {
  SplitAtomics splits;
  for (auto [index, locking] : llvm::enumerate(lockings))
    for (CriticalSection &section : locking.sections) {
      StepBuilder builder(lockings, index, facts.dominance);
      if (locking.slots == 0) {
        builder.buildKey(section);
        continue;
      }
      section.key.clear();
      for (const RegionStep &step : section.steps)
        builder.build(section, step, splits);
    }
  return splits;
}

void vela::buildTouch(state::WriteOp write, const RegionStep &step,
                      uint32_t ownSlots) {
  IntegerBuilder builder(write);
  Value old = state::ReadOp::create(
      builder, write.getValue().getType(), write.getObject(), write.getIndex(),
      write.getOffset(), write.getDynamicOffset());
  builder.branch(
      builder.compare(arith::CmpIPredicate::ne, old, write.getValue()), [&] {
        for (int32_t slot : listSlots(ownSlots))
          state::AcquireOp::create(builder, ArrayRef(slot), /*impatient=*/true);
        state::CommitOp::create(builder, listSlots(step.slots),
                                listSlots(step.sharedSlots));
        builder.clone(*write);
      });
  write.erase();
}

void vela::commitAtExits(state::LockOp lock) {
  for (Operation *op : state::findOpenOps(lock))
    if (isa<state::YieldOp>(op)) {
      OpBuilder builder(op);
      state::CommitOp::create(builder, op->getLoc());
    }
}
