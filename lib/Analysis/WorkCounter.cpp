// Sorts ops into classes of work. It goes by their names, so that another
// compiler's dialects need not be known here.

#include "mlir/IR/Matchers.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Dialect/State/StateInterfaces.h"

using namespace mlir;
using namespace vela;

/// The runtime keeps this much of a frame close to the core; see vela_bytes.h.
constexpr int64_t headerBytes = 84;

static StringRef getShortName(Operation *op) {
  return op->getName().stripDialect();
}

static DictionaryAttr getStatedWork(Operation *op) {
  return getShortName(op) == "work"
             ? op->getAttrOfType<DictionaryAttr>("counts")
             : DictionaryAttr();
}

WorkCounter::WorkCounter(Operation *root) {
  root->walk([&](Operation *op) { stated |= bool(getStatedWork(op)); });
}

static Work
makeWork(std::initializer_list<std::pair<WorkClass, double>> parts) {
  Work work;
  for (auto [kind, count] : parts)
    work[kind] += count;
  return work;
}

/// The constant part of an offset.
static int64_t findLeastOffset(Value offset) {
  if (APInt constant; matchPattern(offset, m_ConstantInt(&constant)))
    return constant.getSExtValue();
  Operation *sum = offset.getDefiningOp();
  if (APInt constant;
      sum && getShortName(sum) == "addi" &&
      matchPattern(sum->getOperand(1), m_ConstantInt(&constant)))
    return constant.getSExtValue();
  return 0;
}

/// The frame is an argument of the handler, and scratch is an op's result.
static Work countBufferAccess(BufferAccessOpInterface access) {
  auto words = double(llvm::divideCeil(access.getByteRange().size, 4));
  if (access->getOperand(0).getDefiningOp())
    return makeWork({{WorkClass::ByteAccess, words}});
  bool isRead = access->getNumResults() > 0;
  if (access->getNumOperands() > 1 &&
      findLeastOffset(access->getOperand(1)) >= headerBytes)
    return makeWork(
        {{isRead ? WorkClass::PayloadRead : WorkClass::PayloadWrite, words}});
  return makeWork(
      {{isRead ? WorkClass::PacketRead : WorkClass::PacketWrite, words}});
}

/// A search hashes each word of the key, and compares it.
static Work countStateAccess(StateAccessOpInterface access) {
  if (!isKeyed(access.getAccessKind()))
    return makeWork({{WorkClass::Simple, estimateInstructions(access)}});
  auto keyWords = double(access.getSelector().size());
  return makeWork({{WorkClass::Simple, 14 + 5 * keyWords},
                   {WorkClass::Multiply, 2 + keyWords},
                   {WorkClass::TakenBranch, 2}});
}

/// The card's compiler lays out the code, so half of all branches are taken to
/// fall through. A switch becomes a chain, of which half is tried.
static Work countTerminator(Operation *op) {
  auto successors = double(op->getNumSuccessors());
  if (successors > 2)
    return makeWork(
        {{WorkClass::Simple, successors}, {WorkClass::TakenBranch, 1}});
  return makeWork({{WorkClass::Simple, successors / 2},
                   {WorkClass::TakenBranch, successors > 0 ? 0.5 : 0}});
}

static Work countArithmetic(Operation *op) {
  unsigned widest = 1;
  for (Type type : llvm::concat<Type>(llvm::to_vector(op->getOperandTypes()),
                                      llvm::to_vector(op->getResultTypes())))
    widest =
        std::max(widest, type.isInteger() ? type.getIntOrFloatBitWidth() : 0);
  auto pieces = double(llvm::divideCeil(widest, 64));
  StringRef name = getShortName(op);
  bool divides = llvm::is_contained({"divui", "divsi", "remui", "remsi"}, name);
  WorkClass plain = widest > 32 ? WorkClass::Wide : WorkClass::Simple;
  if (APInt constant;
      (divides || name == "muli") &&
      matchPattern(op->getOperand(1), m_ConstantInt(&constant)) &&
      constant.isPowerOf2())
    return makeWork({{plain, pieces}});
  // A compiler turns a 32-bit division by a constant into a multiplication.
  if (divides && widest <= 32 && matchPattern(op->getOperand(1), m_Constant()))
    return makeWork({{WorkClass::Multiply, name.starts_with("rem") ? 2 : 1},
                     {WorkClass::Simple, 3}});
  if (divides)
    return makeWork({{WorkClass::Divide, widest > 32 ? 4 * pieces : 1}});
  if (name == "muli")
    return makeWork(
        {{widest > 32 ? WorkClass::WideMultiply : WorkClass::Multiply,
          pieces * pieces}});
  if (name == "random")
    return makeWork({{WorkClass::Multiply, 2}, {WorkClass::Simple, 7}});
  double each = estimateInstructions(op) / llvm::divideCeil(widest, 32);
  return makeWork({{plain, each * pieces}});
}

Work WorkCounter::count(Operation *op) const {
  if (stated) {
    Work work;
    if (DictionaryAttr counts = getStatedWork(op))
      for (NamedAttribute entry : counts)
        if (std::optional<WorkClass> kind = parseWorkClass(entry.getName()))
          work[*kind] = double(
              cast<IntegerAttr>(entry.getValue()).getValue().getLimitedValue());
    return work;
  }
  if (auto access = dyn_cast<StateAccessOpInterface>(op))
    return countStateAccess(access);
  if (auto access = dyn_cast<BufferAccessOpInterface>(op))
    return countBufferAccess(access);
  if (op->hasTrait<OpTrait::IsTerminator>())
    return countTerminator(op);
  // What locks cost is all in their operations on shared memory.
  if (op->getName().getDialectNamespace() == "state")
    return {};
  return countArithmetic(op);
}
