#include "LockOutliner.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/Dominance.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"

using namespace mlir;
using namespace vela;

/// For each op that a block was split at, the new branch to it.
using Splits = DenseMap<Operation *, Operation *>;

/// Splits blocks so that every section is made of whole ones.
static Splits splitAtBoundaries(ArrayRef<LockRegion> regions) {
  Reachability reachability;
  llvm::SetVector<Operation *> starts;
  for (const LockRegion &region : regions) {
    const CriticalSection &section = *region.section;
    if (!reachability.reaches(section.entry, section.entry))
      starts.insert(section.entry);
    for (Operation *op : section.ops)
      if (Operation *next = op->getNextNode();
          next && !section.ops.contains(next))
        starts.insert(next);
  }
  Splits splits;
  for (Operation *start : starts) {
    Block *before = start->getBlock();
    Block *after = before->splitBlock(start);
    auto builder = OpBuilder::atBlockEnd(before);
    splits[start] = cf::BranchOp::create(builder, start->getLoc(), after);
  }
  return splits;
}

namespace {
/// Moves whole blocks, which are entered only at `entry`, into a lock.
class Outliner {
public:
  Outliner(const LockRegion &region, const Splits &splits)
      : mutex(region.mutex), entry(region.section->entry->getBlock()),
        builder(region.section->entry) {
    DenseSet<Block *> owners;
    for (Operation *op : region.section->ops) {
      owners.insert(op->getBlock());
      if (Operation *branch = splits.lookup(op);
          branch && op != region.section->entry)
        owners.insert(branch->getBlock());
    }
    for (Block &block : *entry->getParent())
      if (owners.contains(&block))
        members.insert(&block);
    keyHolder = UnrealizedConversionCastOp::create(
        builder, TypeRange(), ValueRange(region.section->key));
  }

  void outline();

private:
  bool isInside(Value value) const {
    return members.contains(
        parent->findAncestorBlockInRegion(*value.getParentBlock()));
  }
  bool isOutside(OpOperand &use) const {
    return !members.contains(
        parent->findAncestorBlockInRegion(*use.getOwner()->getBlock()));
  }
  Block *makeHead();
  void hoistScratch(Block *head);
  void hoistIndependentOps(Block *head);
  SmallVector<BlockOperand *> isolateExits();
  SmallVector<Value> findLiveOuts() const;
  void branchToExit(Block *head, state::LockOp lock,
                    ArrayRef<Block *> landings);

  state::MutexOp mutex;
  Block *entry;
  Region *parent = nullptr;
  /// A key that is computed under an earlier lock becomes that lock's result.
  /// This op uses the key until the lock does, and so follows such changes.
  Operation *keyHolder = nullptr;
  IntegerBuilder builder;
  llvm::SetVector<Block *> members;
};
} // namespace

/// A block for the lock op, which takes over the edges into the section.
Block *Outliner::makeHead() {
  Block *head = builder.createBlock(
      entry, entry->getArgumentTypes(),
      SmallVector<Location>(entry->getNumArguments(), builder.getLoc()));
  for (BlockOperand &edge : llvm::make_early_inc_range(entry->getUses()))
    if (!members.contains(edge.getOwner()->getBlock()))
      edge.set(head);
  cf::BranchOp::create(builder, entry, head->getArguments());
  return head;
}

/// Scratch cannot be a result of the lock, so it is made in front of that. In a
/// loop it must still be zeroed on each turn.
void Outliner::hoistScratch(Block *head) {
  Reachability reachability;
  for (Block *block : members)
    for (auto scratch : llvm::to_vector(block->getOps<packet::ScratchOp>())) {
      if (!scratch.getCarried() && reachability.reaches(block, block)) {
        IntegerBuilder inLoop(scratch);
        packet::ClearOp::create(inLoop, scratch);
      }
      scratch->moveBefore(head->getTerminator());
    }
}

void Outliner::hoistIndependentOps(Block *head) {
  for (Block *block : members)
    for (Operation &op :
         llvm::make_early_inc_range(block->without_terminator()))
      // Constants cost nothing, so they go from anywhere.
      if (op.getNumResults() > 0 && isPure(&op) &&
          (block == entry || op.getNumOperands() == 0) &&
          llvm::none_of(op.getOperands(), [&](Value v) { return isInside(v); }))
        op.moveBefore(head->getTerminator());
}

/// Gives each edge out of the section a block of its own without arguments.
SmallVector<BlockOperand *> Outliner::isolateExits() {
  SmallVector<BlockOperand *> exits;
  for (Block *block : members)
    for (BlockOperand &edge : block->getTerminator()->getBlockOperands()) {
      if (members.contains(edge.get()))
        continue;
      SuccessorOperands operands =
          cast<BranchOpInterface>(edge.getOwner())
              .getSuccessorOperands(edge.getOperandNumber());
      Block *landing = builder.createBlock(edge.get());
      cf::BranchOp::create(builder, edge.get(),
                           operands.getForwardedOperands());
      operands.erase(0, operands.size());
      edge.set(landing);
      exits.push_back(&edge);
    }
  return exits;
}

SmallVector<Value> Outliner::findLiveOuts() const {
  SmallVector<Value> values;
  for (Block *block : members) {
    llvm::append_range(values, block->getArguments());
    for (Operation &op : *block)
      llvm::append_range(values, op.getResults());
  }
  llvm::erase_if(values, [&](Value value) {
    return llvm::none_of(value.getUses(),
                         [&](OpOperand &use) { return isOutside(use); });
  });
  return values;
}

void Outliner::outline() {
  parent = entry->getParent();
  auto key = llvm::to_vector(keyHolder->getOperands());
  keyHolder->erase();
  Block *head = makeHead();
  hoistScratch(head);
  hoistIndependentOps(head);
  SmallVector<BlockOperand *> exits = isolateExits();
  SmallVector<Value> liveOuts = findLiveOuts();

  // With several exits, a last result says which one was taken.
  auto types = llvm::to_vector(ValueRange(liveOuts).getTypes());
  if (exits.size() > 1)
    types.push_back(builder.getI32Type());
  builder.setInsertionPoint(head->getTerminator());
  auto lock = state::LockOp::create(builder, types, mutex.getSymName(), key);
  for (auto [value, result] : llvm::zip(liveOuts, lock.getResults()))
    value.replaceUsesWithIf(result,
                            [&](OpOperand &use) { return isOutside(use); });

  // An exit that a value does not dominate leads to none of its uses.
  DominanceInfo dominance;
  SmallVector<SmallVector<Value>> yielded;
  for (BlockOperand *exit : exits)
    yielded.push_back(llvm::map_to_vector(liveOuts, [&](Value value) {
      return dominance.properlyDominates(value, exit->getOwner())
                 ? value
                 : builder.constantLike(value, 0);
    }));

  Block *start = builder.createBlock(&lock.getBody());
  head->getTerminator()->moveBefore(start, start->end());
  for (Block *block : members)
    block->moveBefore(&lock.getBody(), lock.getBody().end());
  SmallVector<Block *> landings;
  for (auto [number, exit, values] : llvm::enumerate(exits, yielded)) {
    landings.push_back(exit->get());
    exit->set(builder.createBlock(&lock.getBody(), lock.getBody().end()));
    if (exits.size() > 1)
      values.push_back(builder.i32(int64_t(number)));
    state::YieldOp::create(builder, values);
  }
  branchToExit(head, lock, landings);
}

void Outliner::branchToExit(Block *head, state::LockOp lock,
                            ArrayRef<Block *> landings) {
  builder.setInsertionPointToEnd(head);
  if (landings.size() > 1) {
    auto numbers =
        llvm::to_vector(llvm::seq<int32_t>(1, int32_t(landings.size())));
    cf::SwitchOp::create(builder, lock.getResults().back(), landings.front(),
                         ValueRange(), numbers, landings.drop_front(),
                         SmallVector<ValueRange>(numbers.size()));
  } else if (landings.empty()) {
    // The section never ends, so nothing takes this branch.
    cf::BranchOp::create(builder, head, head->getArguments());
  } else {
    cf::BranchOp::create(builder, landings.front());
  }
}

void vela::outlineLocks(ArrayRef<LockRegion> regions) {
  Splits splits = splitAtBoundaries(regions);
  // Every section notes its blocks before any op moves.
  std::vector<Outliner> outliners;
  for (const LockRegion &region : regions)
    outliners.emplace_back(region, splits);
  for (Outliner &outliner : outliners)
    outliner.outline();
}
