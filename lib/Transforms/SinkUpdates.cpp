#include "mlir/IR/IRMapping.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "vela/Analysis/CriticalSections.h"
#include "vela/Analysis/Reordering.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"
#include "llvm/ADT/PostOrderIterator.h"

namespace vela {
#define GEN_PASS_DEF_SINKUPDATES
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
/// Moves writes past the accesses that decide whether a packet takes a block's
/// lock. Each write is repeated wherever a path leaves the last of those
/// behind.
class Sinker {
public:
  /// Stores of the time move first. They then decide for the other writes.
  Sinker(const Synchronization &way, bool movesTimes);

  /// Returns how many writes have moved.
  size_t run();

private:
  bool isDeferrable(Operation *op) const;
  /// Whether a decisive access can run after `op`.
  bool isEarly(Operation *op) const;
  bool mayCross(const Effects &write, const Effects &other) const;
  SmallVector<Operation *> findWrites() const;
  /// The ops in front of which paths from `writes` have no decisive access
  /// left.
  SmallVector<Operation *> makeExits(ArrayRef<Operation *> writes);

  const Synchronization &way;
  bool movesTimes;
  FlowFacts &facts;
  SmallVector<Operation *> decisive;
};

/// What a write needs in each basic block that it may reach: a flag that is set
/// if it has not run, and its operands.
using Carried = DenseMap<Block *, SmallVector<Value>>;
} // namespace

Sinker::Sinker(const Synchronization &way, bool movesTimes)
    : way(way), movesTimes(movesTimes),
      facts(way.getFacts().getBlocks().getFacts()) {
  for (Operation *access : way.getGuardedAccesses())
    if (way.getRole(access) != Role::Shared && !isDeferrable(access))
      decisive.push_back(access);
}

bool Sinker::isDeferrable(Operation *op) const {
  if (!op->use_empty() || ordersAccesses(op))
    return false;
  auto access = dyn_cast<StateAccessOpInterface>(op);
  if (movesTimes)
    return access && way.getRole(op) == Role::Touch;
  if (!access)
    return isa<BufferAccessOpInterface>(op) && op->getNumResults() == 0 &&
           isa<BlockArgument>(op->getOperand(0));
  const AtomicBlocks &blocks = way.getFacts().getBlocks();
  const AtomicBlock &block = blocks.getBlocks()[blocks.getBlockOf(
      blocks.getInventory().getObjectOf(access))];
  if (!isWrite(access.getAccessKind()) || isKeyed(access.getAccessKind()))
    return false;
  return &block == &way.getFacts().getBlock()
             ? way.getRole(op) == Role::Free || way.getRole(op) == Role::Shared
             : block.lockReason.empty();
}

bool Sinker::isEarly(Operation *op) const {
  return llvm::any_of(decisive, [&](Operation *access) {
    return facts.reachability.reaches(op, access);
  });
}

/// An entry that is replaced or erased keeps its index until the packet ends,
/// so a write by index may come after that just as well.
bool Sinker::mayCross(const Effects &write, const Effects &other) const {
  auto access = dyn_cast<StateAccessOpInterface>(other.getOp());
  return write.commutesWith(other) ||
         (access && isKeyed(access.getAccessKind()));
}

/// Goes from the last op to the first, since a write may conflict only with
/// those that move too.
SmallVector<Operation *> Sinker::findWrites() const {
  SmallVector<Operation *> writes;
  std::vector<Effects> staying;
  for (Block *block :
       llvm::post_order(&decisive.front()->getParentRegion()->front()))
    for (Operation &op : llvm::reverse(*block)) {
      Effects own(&op);
      if (own.isEmpty() || !(isEarly(&op) || llvm::is_contained(decisive, &op)))
        continue;
      auto isLater = [&](Operation *other) {
        return facts.reachability.reaches(&op, other);
      };
      bool moves =
          isDeferrable(&op) && !isLater(&op) &&
          llvm::any_of(decisive,
                       [&](Operation *access) {
                         return facts.reachability.reaches(access, &op);
                       }) &&
          llvm::all_of(staying, [&](const Effects &other) {
            return mayCross(own, other) || !isLater(other.getOp());
          });
      if (moves)
        writes.insert(writes.begin(), &op);
      else
        staying.push_back(own);
    }
  return writes;
}

SmallVector<Operation *> Sinker::makeExits(ArrayRef<Operation *> writes) {
  SmallVector<Operation *> exits;
  SmallVector<BlockOperand *> edges;
  for (Block &block : *writes.front()->getParentRegion()) {
    Operation *end = block.getTerminator();
    auto isAhead = [&](Operation *op) {
      return isEarly(op) || llvm::is_contained(decisive, op);
    };
    if (!isAhead(&block.front()) ||
        llvm::none_of(writes, [&](Operation *write) {
          return facts.reachability.reaches(write, end);
        }))
      continue;
    if (!isEarly(end))
      exits.push_back(
          &*llvm::find_if(block, [&](Operation &op) { return !isAhead(&op); }));
    else
      for (BlockOperand &edge : end->getBlockOperands())
        if (!isAhead(&edge.get()->front()))
          edges.push_back(&edge);
  }
  // Each write is repeated at each exit.
  constexpr size_t maxRepetitions = 64;
  if (writes.size() * (exits.size() + edges.size()) > maxRepetitions)
    return {};
  for (BlockOperand *edge : edges) {
    OpBuilder builder(edge->getOwner());
    SuccessorOperands operands =
        cast<BranchOpInterface>(edge->getOwner())
            .getSuccessorOperands(edge->getOperandNumber());
    Block *landing = builder.createBlock(edge->get());
    exits.push_back(cf::BranchOp::create(builder, edge->getOwner()->getLoc(),
                                         edge->get(),
                                         operands.getForwardedOperands()));
    operands.erase(0, operands.size());
    edge->set(landing);
  }
  return exits;
}

/// Passes a flag and the integer operands of `write` on to `exits`, through new
/// block arguments. A path that avoids the write has -1, which is no element.
static Carried carry(Operation *write, ArrayRef<Operation *> exits,
                     Reachability &reachability) {
  Block *source = write->getBlock();
  SmallVector<Value> made{IntegerBuilder(write).constant(1, 0)};
  for (Value operand : write->getOperands())
    if (operand.getType().isInteger())
      made.push_back(operand);
  Carried carried{{source, made}};
  SmallVector<Block *> carriers;
  for (Block &block : *source->getParent())
    if (reachability.reaches(source, &block) &&
        llvm::any_of(exits, [&](Operation *exit) {
          return exit->getBlock() == &block ||
                 reachability.reaches(&block, exit->getBlock());
        })) {
      carriers.push_back(&block);
      for (Value value : made)
        carried[&block].push_back(
            block.addArgument(value.getType(), value.getLoc()));
    }
  for (Block *block : carriers)
    for (BlockOperand &edge : block->getUses()) {
      auto branch = cast<BranchOpInterface>(edge.getOwner());
      IntegerBuilder builder(branch);
      SmallVector<Value> values = carried.lookup(branch->getBlock());
      for (Value value : ArrayRef(made).drop_front(values.size()))
        values.push_back(builder.constantLike(value, -1));
      branch.getSuccessorOperands(edge.getOperandNumber()).append(values);
    }
  return carried;
}

/// The operands that `write` has at `exit`, behind a flag that is set if it has
/// not run. Those that are known there are taken as they are.
static SmallVector<Value> getOperandsAt(Operation *write, Operation *exit,
                                        ArrayRef<Value> carried,
                                        DominanceInfo &dominance) {
  SmallVector<Value> values{carried.consume_front()};
  for (Value operand : write->getOperands()) {
    Value own =
        operand.getType().isInteger() ? carried.consume_front() : operand;
    values.push_back(dominance.properlyDominates(operand, exit) ? operand
                                                                : own);
  }
  return values;
}

size_t Sinker::run() {
  SmallVector<Operation *> writes;
  if (!decisive.empty())
    writes = findWrites();
  SmallVector<Operation *> exits;
  if (!writes.empty())
    exits = makeExits(writes);
  if (exits.empty())
    return 0;

  FlowFacts after;
  std::vector<std::tuple<Operation *, Operation *, SmallVector<Value>>> repeats;
  for (Operation *write : writes) {
    Carried carried = carry(write, exits, after.reachability);
    for (Operation *exit : exits)
      if (after.reachability.reaches(write, exit))
        repeats.emplace_back(write, exit,
                             getOperandsAt(write, exit,
                                           carried[exit->getBlock()],
                                           after.dominance));
  }
  for (auto &[write, exit, values] : repeats) {
    IntegerBuilder builder(exit);
    builder.setLoc(write->getLoc());
    builder.branch(builder.negate(values.front()), [&] {
      builder.clone(*write)->setOperands(ArrayRef(values).drop_front());
    });
  }
  for (Operation *write : writes)
    write->erase();
  return writes.size();
}

namespace {
class SinkUpdatesPass : public vela::impl::SinkUpdatesBase<SinkUpdatesPass> {
  void runOnOperation() override {
    std::optional<AtomicBlocks> blocks(std::in_place, getOperation());
    for (unsigned block = 0; block < blocks->getBlocks().size(); ++block)
      for (bool movesTimes : {true, false})
        if (block < blocks->getBlocks().size() &&
            sink(*blocks, block, movesTimes)) {
          for (auto function : getOperation().getOps<func::FuncOp>())
            simplify(function);
          blocks.emplace(getOperation());
        }
  }

  bool sink(const AtomicBlocks &blocks, unsigned block, bool movesTimes) {
    const AtomicBlock &own = blocks.getBlocks()[block];
    if (own.lockReason.empty() ||
        llvm::any_of(own.accesses, [&](Operation *access) {
          return !isa<func::FuncOp>(access->getParentOp()) ||
                 access->getParentOp() != own.accesses.front()->getParentOp();
        }))
      return false;
    AccessFacts facts(blocks, block);
    Synchronization way(facts,
                        Methods::PrivateState | Methods::Rings |
                            Methods::Statistics | Methods::PlainStores |
                            Methods::SharedUpdates | Methods::SharedClock,
                        /*isCached=*/false);
    size_t moved = Sinker(way, movesTimes).run();
    sunk += moved;
    return moved > 0;
  }
};
} // namespace
