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

/// Each write that moves is carried through every basic block on its way.
constexpr size_t maxWrites = 16;

namespace {
/// Writes that move together to the start of a later basic block, or behind an
/// op of it.
struct Move {
  SmallVector<Operation *> writes;
  /// The basic block that all paths to them pass.
  Block *start = nullptr;
  /// They go in front of this op, which all paths from them pass.
  Operation *target = nullptr;
};
} // namespace

/// Whether `op` cannot be repeated, and gives nothing that the packet needs.
static bool isDeferrable(Operation *op, const Synchronization &way) {
  if (!op->use_empty() || ordersAccesses(op))
    return false;
  auto access = dyn_cast<StateAccessOpInterface>(op);
  if (!access)
    return isa<BufferAccessOpInterface>(op) && op->getNumResults() == 0;
  const AtomicBlocks &blocks = way.getFacts().getBlocks();
  const AtomicBlock &block = blocks.getBlocks()[blocks.getBlockOf(
      blocks.getInventory().getObjectOf(access))];
  if (!isWrite(access.getAccessKind()) || isKeyed(access.getAccessKind()))
    return false;
  return &block == &way.getFacts().getBlock()
             ? way.getRole(op) == Role::Free || way.getRole(op) == Role::Shared
             : block.lockReason.empty();
}

/// The first op that all paths from the section's entry pass after all of
/// `accesses`. Null if the paths do not meet, or meet in a loop.
static Operation *findMeeting(const CriticalSection &section,
                              ArrayRef<Operation *> accesses,
                              FlowFacts &facts) {
  Block *block = section.entry->getBlock();
  for (Operation *access : accesses)
    if (block)
      block = facts.postDominance.findNearestCommonDominator(
          block, access->getBlock());
  if (!block || facts.reachability.reaches(block, block))
    return nullptr;
  Operation *target = &block->front();
  for (Operation *access : accesses)
    if (access->getBlock() == block && !access->isBeforeInBlock(target))
      target = access->getNextNode();
  return target;
}

/// Takes the writes from the last, since one may cross only those that move
/// too.
static Move findMove(const Synchronization &way, const CriticalSection &section,
                     FlowFacts &facts) {
  Reachability &reachability = facts.reachability;
  auto decisive = llvm::filter_to_vector<4>(section.ops, [&](Operation *op) {
    auto access = dyn_cast<StateAccessOpInterface>(op);
    return access &&
           llvm::is_contained(way.getFacts().getBlock().accesses, access) &&
           isGuarded(way.getRole(op)) && way.getRole(op) != Role::Shared;
  });
  Move move{
      {}, section.entry->getBlock(), findMeeting(section, decisive, facts)};
  if (!move.target ||
      !facts.dominance.dominates(move.start, move.target->getBlock()))
    return {};
  std::vector<Effects> staying;
  for (Block *block : llvm::post_order(&move.start->getParent()->front()))
    for (Operation &op : llvm::reverse(*block)) {
      Effects own(&op);
      if (own.isEmpty() || !reachability.reaches(section.entry, &op) ||
          !reachability.reaches(&op, move.target))
        continue;
      auto isLater = [&](Operation *other) {
        return reachability.reaches(&op, other);
      };
      bool moves =
          move.writes.size() < maxWrites && isDeferrable(&op, way) &&
          !isLater(&op) && llvm::any_of(decisive, isLater) &&
          llvm::all_of(
              staying,
              [&](const Effects &other) {
                return own.commutesWith(other) || !isLater(other.getOp());
              });
      if (moves)
        move.writes.insert(move.writes.begin(), &op);
      else
        staying.push_back(own);
    }
  return move;
}

/// Gives the values that `made` has at the start of the basic block of
/// `target`, through new block arguments. On paths that do not pass `write`
/// they are zero.
static SmallVector<Value> carry(ValueRange made, Operation *write,
                                const Move &move, Reachability &reachability) {
  Block *source = write->getBlock();
  Block *end = move.target->getBlock();
  DenseMap<Block *, SmallVector<Value>> atEnd{{source, made}};
  SmallVector<Block *> carriers;
  for (Block &block : *source->getParent())
    if (reachability.reaches(source, &block) &&
        (&block == end || reachability.reaches(&block, end))) {
      carriers.push_back(&block);
      for (Value value : made)
        atEnd[&block].push_back(
            block.addArgument(value.getType(), value.getLoc()));
    }
  for (Block *block : carriers)
    for (BlockOperand &edge : block->getUses()) {
      auto branch = cast<BranchOpInterface>(edge.getOwner());
      IntegerBuilder builder(branch);
      SmallVector<Value> values = atEnd.lookup(branch->getBlock());
      for (Value value : made.drop_front(values.size()))
        values.push_back(builder.constantLike(value, 0));
      branch.getSuccessorOperands(edge.getOperandNumber()).append(values);
    }
  return atEnd[end];
}

static void apply(const Move &move, FlowFacts &facts) {
  SmallVector<std::pair<Operation *, Value>> conditional;
  for (Operation *write : move.writes) {
    if (!facts.dominance.dominates(write, move.target)) {
      auto late = llvm::filter_to_vector(
          llvm::make_pointer_range(write->getOpOperands()),
          [&](OpOperand *use) {
            return !facts.dominance.properlyDominates(use->get(), move.target);
          });
      SmallVector<Value> made{IntegerBuilder(write).constant(1, 1)};
      for (OpOperand *use : late)
        made.push_back(use->get());
      made = carry(made, write, move, facts.reachability);
      for (auto [use, value] : llvm::zip(late, llvm::drop_begin(made)))
        use->set(value);
      conditional.emplace_back(write, made.front());
    }
    write->moveBefore(move.target);
  }
  for (auto [write, hasRun] : conditional) {
    IntegerBuilder builder(write);
    builder.branch(hasRun, [&] { builder.clone(*write); });
    write->erase();
  }
}

/// Moves the writes of the `ordinal`th section of a block, and returns how
/// many. Returns nothing if the block has no such section.
static std::optional<size_t> sink(ModuleOp module, unsigned block,
                                  size_t ordinal) {
  AtomicBlocks blocks(module);
  if (block >= blocks.getBlocks().size())
    return std::nullopt;
  AccessFacts facts(blocks, block);
  Synchronization way(facts,
                      Methods::PrivateState | Methods::Rings |
                          Methods::Statistics | Methods::PlainStores,
                      /*isCached=*/false);
  std::vector<BlockLocking> lockings = findCriticalSections(blocks, {&way});
  if (lockings.empty() || ordinal >= lockings.front().sections.size())
    return std::nullopt;
  Move move =
      findMove(way, lockings.front().sections[ordinal], blocks.getFacts());
  // Only integers can be carried, and a buffer must be there already.
  for (Operation *write : move.writes)
    for (Value operand : write->getOperands())
      if (!operand.getType().isInteger() &&
          !blocks.getFacts().dominance.properlyDominates(operand, move.target))
        return 0;
  apply(move, blocks.getFacts());
  return move.writes.size();
}

namespace {
class SinkUpdatesPass : public vela::impl::SinkUpdatesBase<SinkUpdatesPass> {
  void runOnOperation() override {
    SmallVector<unsigned> locked;
    for (auto [index, block] :
         llvm::enumerate(getAnalysis<AtomicBlocks>().getBlocks()))
      if (!block.lockReason.empty() &&
          llvm::all_of(block.accesses, [](Operation *access) {
            return isa<func::FuncOp>(access->getParentOp());
          }))
        locked.push_back(index);
    size_t total = 0;
    for (unsigned block : locked)
      for (size_t ordinal = 0;
           auto moved = sink(getOperation(), block, ordinal); ++ordinal)
        total += *moved;
    sunk += total;
    if (total == 0)
      return markAllAnalysesPreserved();
    for (auto function : getOperation().getOps<func::FuncOp>())
      simplify(function);
  }
};
} // namespace
