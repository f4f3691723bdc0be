#include "vela/Analysis/FlowGroupKey.h"

#include "mlir/Analysis/SliceWalk.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"
#include "llvm/Support/FormatVariadic.h"

#include <set>

using namespace mlir;
using namespace vela;

static bool isNoElement(Value index) {
  APInt constant;
  return matchPattern(index, m_ConstantInt(&constant)) && constant.isAllOnes();
}

namespace {
class Equality {
public:
  bool holds(Value left, Value right);

private:
  bool isRepeatable(Operation *op) {
    return op->getNumRegions() == 0 &&
           (isPure(op) || facts.readsFrameAsItArrived(op));
  }

  FlowFacts facts;
  DenseMap<std::pair<Value, Value>, bool> known;
};
} // namespace

bool Equality::holds(Value left, Value right) {
  auto first = dyn_cast<OpResult>(left);
  auto second = dyn_cast<OpResult>(right);
  if (left == right || !first || !second || left.getType() != right.getType() ||
      first.getResultNumber() != second.getResultNumber())
    return left == right;
  if (auto answer = known.find({left, right}); answer != known.end())
    return answer->second;
  Operation *own = first.getOwner();
  Operation *other = second.getOwner();
  bool isEqual = own->getName() == other->getName() &&
                 own->getAttrDictionary() == other->getAttrDictionary() &&
                 llvm::equal(own->getOperands(), other->getOperands(),
                             [&](Value a, Value b) { return holds(a, b); }) &&
                 isRepeatable(own) && isRepeatable(other);
  return known[{left, right}] = isEqual;
}

bool vela::areEqual(const FlowGroupKey &left, const FlowGroupKey &right) {
  Equality equality;
  return llvm::equal(left, right,
                     [&](Value a, Value b) { return equality.holds(a, b); });
}

/// Whether an earlier read of the frame makes `load` no more likely to fault.
static bool canLoadEarly(Operation *load, Operation *point, FlowFacts &facts) {
  auto getEnd = [](Operation *op) -> std::optional<int64_t> {
    auto access = dyn_cast<BufferAccessOpInterface>(op);
    ByteRange range = access ? access.getByteRange() : ByteRange();
    return range.offset ? std::optional(*range.offset + int64_t(range.size))
                        : std::nullopt;
  };
  if (!facts.readsFrameAsItArrived(load) ||
      (point->getParentRegion() != load->getParentRegion()))
    return false;
  return facts.postDominance.postDominates(load, point) ||
         (getEnd(load) &&
          llvm::any_of(load->getOperand(0).getUsers(), [&](Operation *other) {
            return getEnd(other) >= getEnd(load) &&
                   facts.dominance.properlyDominates(other, point) &&
                   facts.readsFrameAsItArrived(other);
          }));
}

bool vela::isKnownAt(const FlowGroupKey &key, Operation *point,
                     FlowFacts &facts, bool hasResults) {
  WalkContinuation walk = walkSlice(key, [&](Value value) {
    Operation *op = value.getDefiningOp();
    if (facts.dominance.properlyDominates(value, point) ||
        (hasResults && op == point))
      return WalkContinuation::skip();
    return op && op->getNumRegions() == 0 &&
                   (isPure(op) || canLoadEarly(op, point, facts))
               ? WalkContinuation::advanceTo(op->getOperands())
               : WalkContinuation::interrupt();
  });
  return !walk.wasInterrupted();
}

/// The values that `index` may be a copy of, leaving out "no element".
static SmallVector<Value> findOrigins(Value index) {
  SmallVector<Value> origins;
  walkSlice(index, [&](Value value) {
    if (auto predecessors = getControlFlowPredecessors(value))
      return WalkContinuation::advanceTo(*predecessors);
    if (!isNoElement(value))
      origins.push_back(value);
    return WalkContinuation::skip();
  });
  return origins;
}

static FlowGroupKey getKeyOfOrigin(Value index, StringAttr object) {
  auto finder = index.getDefiningOp<StateAccessOpInterface>();
  if (finder && finder.getObjectName() == object &&
      finder.getFoundIndex() == index)
    return finder.getSelector();
  return {index};
}

std::optional<std::vector<FlowGroupKey>>
vela::findSearchedKeys(StateAccessOpInterface access) {
  std::vector<FlowGroupKey> keys;
  for (Value origin : findOrigins(access.getSelector().front())) {
    keys.push_back(getKeyOfOrigin(origin, access.getObjectName()));
    if (keys.back().front() == origin)
      return std::nullopt;
  }
  return keys;
}

/// Nothing if a table's element could come from either of two keys.
static std::optional<FlowGroupKey> getKey(StateAccessOpInterface access) {
  ValueRange selector = access.getSelector();
  if (selector.size() != 1 || isKeyed(access.getAccessKind()))
    return FlowGroupKey(selector);

  SmallVector<Value> origins = findOrigins(selector.front());
  std::vector<FlowGroupKey> keys;
  bool isFound = false;
  for (Value origin : origins) {
    keys.push_back(getKeyOfOrigin(origin, access.getObjectName()));
    isFound |= keys.back().front() != origin;
  }
  if (!keys.empty() && llvm::all_of(keys, [&](const FlowGroupKey &key) {
        return areEqual(key, keys.front());
      }))
    return keys.front();
  return isFound ? std::nullopt : std::optional(FlowGroupKey(selector));
}

std::optional<FlowGroupKey>
vela::inferCommonKey(ArrayRef<StateAccessOpInterface> accesses) {
  std::optional<FlowGroupKey> common;
  for (StateAccessOpInterface access : accesses) {
    std::optional<FlowGroupKey> key = getKey(access);
    if (!key || key->empty() || (common && !areEqual(*common, *key)))
      return std::nullopt;
    if (!common)
      common = key;
  }
  return common;
}

std::vector<std::string> vela::describeKeyInputs(ArrayRef<Value> key) {
  std::set<std::pair<int64_t, int64_t>> ranges;
  std::set<std::string> others;
  walkSlice(key, [&](Value value) {
    if (auto predecessors = getControlFlowPredecessors(value))
      return WalkContinuation::advanceTo(*predecessors);
    Operation *op = value.getDefiningOp();
    if (!op || op->hasTrait<OpTrait::ConstantLike>())
      return WalkContinuation::skip();
    if (auto access = dyn_cast<StateAccessOpInterface>(op)) {
      others.insert(access.getObjectName().str());
    } else if (auto load = dyn_cast<BufferAccessOpInterface>(op)) {
      ByteRange range = load.getByteRange();
      // The packet is the buffer that the function is handed.
      if (!isa<BlockArgument>(op->getOperand(0)))
        others.insert("a local buffer");
      else if (range.offset)
        ranges.emplace(*range.offset, *range.offset + int64_t(range.size));
      else
        others.insert("packet[varying]");
    } else if (isPure(op) && op->getNumOperands() > 0 &&
               op->getOperand(0).getType().isIntOrIndex()) {
      return WalkContinuation::advanceTo(op->getOperands());
    } else {
      others.insert(op->getName().getStringRef().str());
    }
    return WalkContinuation::skip();
  });

  std::vector<std::string> inputs;
  for (auto range = ranges.begin(); range != ranges.end();) {
    auto [from, to] = *range;
    for (; range != ranges.end() && range->first <= to; ++range)
      to = std::max(to, range->second);
    inputs.push_back(llvm::formatv("packet[{0}:{1}]", from, to));
  }
  llvm::append_range(inputs, others);
  return inputs;
}

bool vela::isCopiedFromHeaders(ArrayRef<Value> key, FlowFacts &facts) {
  WalkContinuation walk = walkSlice(key, [&](Value value) {
    if (auto predecessors = getControlFlowPredecessors(value))
      return WalkContinuation::advanceTo(*predecessors);
    Operation *op = value.getDefiningOp();
    if (!op)
      return WalkContinuation::interrupt();
    if (op->hasTrait<OpTrait::ConstantLike>() ||
        (isa<BufferAccessOpInterface>(op) && facts.readsFrameAsItArrived(op)))
      return WalkContinuation::skip();
    // By name, so that no dialect need be known here.
    StringRef name = op->getName().stripDialect();
    bool movesBits =
        llvm::is_contained({"extui", "trunci", "byte_swap", "ori"}, name) ||
        (llvm::is_contained({"andi", "shli", "shrui"}, name) &&
         matchPattern(op->getOperand(1), m_Constant()));
    return movesBits ? WalkContinuation::advanceTo(op->getOperands())
                     : WalkContinuation::interrupt();
  });
  return !walk.wasInterrupted();
}
