#include "vela/Analysis/AccessFacts.h"

#include "mlir/Analysis/SliceWalk.h"
#include "mlir/Interfaces/InferIntRangeInterface.h"
#include "vela/Analysis/Reordering.h"

using namespace mlir;
using namespace vela;

static ConstantIntRanges findRange(Value value, unsigned depth) {
  constexpr unsigned maxDepth = 7;
  auto all =
      ConstantIntRanges::maxRange(value.getType().getIntOrFloatBitWidth());
  if (depth == maxDepth)
    return all;
  auto op = value.getDefiningOp<InferIntRangeInterface>();
  if (op && llvm::all_of(op->getOperandTypes(), llvm::IsaPred<IntegerType>)) {
    op.inferResultRanges(llvm::map_to_vector(op->getOperands(),
                                             [&](Value operand) {
                                               return findRange(operand,
                                                                depth + 1);
                                             }),
                         [&](Value result, const ConstantIntRanges &range) {
                           all = result == value ? range : all;
                         });
    return all;
  }
  constexpr size_t maxInputs = 4;
  auto inputs = getControlFlowPredecessors(value);
  if (!inputs || inputs->empty() || inputs->size() > maxInputs)
    return all;
  ConstantIntRanges range = findRange(inputs->front(), depth + 1);
  for (Value input : llvm::drop_begin(*inputs))
    range = range.rangeUnion(findRange(input, depth + 1));
  return range;
}

Interval vela::findBounds(Value value) {
  if (!value.getType().isInteger())
    return {0, UINT64_MAX};
  ConstantIntRanges range = findRange(value, 0);
  return {range.umin().getLimitedValue(UINT32_MAX),
          range.umax().getLimitedValue(UINT32_MAX) + 1};
}

/// Keeps apart the values that an index may be chosen from.
static SmallVector<Interval, 1> findElements(StateAccessOpInterface access,
                                             const ObjectShape &shape) {
  if (shape.isTable() || access.getSelector().empty())
    return {{0, UINT64_MAX}};
  SmallVector<Interval, 1> elements;
  walkSlice(access.getSelector(), [&](Value value) {
    if (auto inputs = getControlFlowPredecessors(value))
      return WalkContinuation::advanceTo(*inputs);
    elements.push_back(findBounds(value));
    return WalkContinuation::skip();
  });
  return elements;
}

static bool overlap(ArrayRef<Interval> left, ArrayRef<Interval> right) {
  return llvm::any_of(left, [&](const Interval &own) {
    return llvm::any_of(right, [&](auto other) { return own.overlaps(other); });
  });
}

bool vela::isTime(Value value) {
  bool hasReading = false;
  WalkContinuation walk = walkSlice(value, [&](Value part) {
    Operation *op = part.getDefiningOp();
    if (op && readsClock(op)) {
      hasReading = true;
      return WalkContinuation::skip();
    }
    if (auto inputs = op ? std::nullopt : getControlFlowPredecessors(part))
      return WalkContinuation::advanceTo(*inputs);
    return op && isPure(op) ? WalkContinuation::advanceTo(op->getOperands())
                            : WalkContinuation::interrupt();
  });
  return hasReading && !walk.wasInterrupted();
}

Value vela::getStoredValue(StateAccessOpInterface access) {
  AccessKind kind = access.getAccessKind();
  if (access.isBurst() ||
      (kind != AccessKind::Write && kind != AccessKind::Exchange))
    return nullptr;
  auto data = llvm::to_vector(access->getOperands());
  auto leaveOut = [&](Value value) { data.erase(llvm::find(data, value)); };
  llvm::for_each(access.getSelector(), leaveOut);
  if (Value offset = access.getOffsetTerms().second)
    leaveOut(offset);
  return data.size() == 1 ? data.front() : nullptr;
}

static SmallVector<Interval, 1> findBytes(StateAccessOpInterface access,
                                          const ObjectShape &shape) {
  ByteRange range = access.getByteRange();
  Interval whole{0, llvm::alignTo(shape.elementBytes, 4)};
  if (!range.offset) {
    auto [constant, value] = access.getOffsetTerms();
    Interval starts = value ? findBounds(value) : Interval{0, UINT32_MAX};
    if (starts.to - 1 + constant + range.size > shape.elementBytes)
      return {whole};
    return {{constant + starts.from, constant + starts.to - 1 + range.size}};
  }
  auto start = uint64_t(*range.offset);
  if (!access.isBurst() || isWrite(access.getAccessKind()))
    return {{start, start + range.size}};
  SmallVector<Interval, 1> words;
  for (uint64_t word = 0; word < access->getNumResults(); ++word)
    if (!access->getResult(word).use_empty())
      words.push_back({start + 4 * word, start + 4 * word + 4});
  return words;
}

static bool isCrossedByOrdering(const AtomicBlock &block,
                                Reachability &reachability) {
  if (block.accesses.empty())
    return false;
  return block.accesses.front()
      ->getParentOp()
      ->walk([&](Operation *op) {
        auto isBefore = [&](Operation *access) {
          return reachability.reaches(access, op);
        };
        auto isAfter = [&](Operation *access) {
          return reachability.reaches(op, access);
        };
        return ordersAccesses(op) && !llvm::is_contained(block.accesses, op) &&
                       llvm::any_of(block.accesses, isBefore) &&
                       llvm::any_of(block.accesses, isAfter)
                   ? WalkResult::interrupt()
                   : WalkResult::advance();
      })
      .wasInterrupted();
}

AccessFacts::AccessFacts(const AtomicBlocks &blocks, unsigned block)
    : blocks(blocks), block(blocks.getBlocks()[block]) {
  tied = isCrossedByOrdering(getBlock(), blocks.getFacts().reachability);
  for (unsigned index : getBlock().objects) {
    const StateObject &object = blocks.getInventory().getObjects()[index];
    tied |= bool(StateObjectOpInterface(object.op).getAtomicGroup());
    auto byIndex = llvm::filter_to_vector(object.accesses, [](auto access) {
      return !isKeyed(access.getAccessKind());
    });
    for (StateAccessOpInterface access : byIndex)
      extents[access] = {findElements(access, object.shape),
                         findBytes(access, object.shape),
                         {}};
    for (StateAccessOpInterface access :
         object.hasWrittenElements() ? byIndex : decltype(byIndex)()) {
      Extent &own = extents[access];
      for (StateAccessOpInterface other : byIndex) {
        const Extent &theirs = extents[other];
        if (overlap(own.elements, theirs.elements) &&
            overlap(own.bytes, theirs.bytes))
          own.aliases.push_back(other);
      }
    }
  }
}

const StateObject &AccessFacts::getObject(StateAccessOpInterface access) const {
  const StateInventory &inventory = blocks.getInventory();
  return inventory.getObjects()[inventory.getObjectOf(access)];
}

bool AccessFacts::isNeverWritten(StateAccessOpInterface access) const {
  return llvm::none_of(getAliases(access), [](StateAccessOpInterface other) {
    return isWrite(other.getAccessKind());
  });
}

bool AccessFacts::commute(StateAccessOpInterface left,
                          StateAccessOpInterface right) {
  return isBlindUpdate(left) && isBlindUpdate(right) && !left.isOrdered() &&
         !right.isOrdered() && left.getAccessKind() == right.getAccessKind() &&
         left.getByteRange().size == right.getByteRange().size;
}

bool AccessFacts::isStatistic(StateAccessOpInterface access) const {
  return isBlindUpdate(access) &&
         llvm::all_of(getAliases(access), [&](StateAccessOpInterface other) {
           return commute(access, other);
         });
}
