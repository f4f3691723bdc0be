#include "HeaderKey.h"

#include "common/vela_constants.h"
#include "mlir/Analysis/SliceWalk.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Support/Error.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using Bits = SmallVector<int32_t>;

constexpr int32_t unknown = INT32_MIN;

static Bits toBits(const APInt &number) {
  Bits bits;
  for (unsigned index : llvm::seq(number.getBitWidth()))
    bits.push_back(number[index] ? constantOne : constantZero);
  return bits;
}

static std::optional<APInt> toNumber(ArrayRef<int32_t> bits) {
  APInt number(bits.size(), 0);
  for (auto [index, bit] : llvm::enumerate(bits)) {
    if (bit != constantZero && bit != constantOne)
      return std::nullopt;
    number.setBitVal(index, bit == constantOne);
  }
  return number;
}

static Bits readFrame(uint64_t byte) {
  // The EtherType, the version and the header's length of a plain frame.
  constexpr std::array<uint8_t, 3> fixed{0x08, 0x00, 0x45};
  if (byte - 12 < fixed.size())
    return toBits(APInt(8, fixed[byte - 12]));
  bool isMatched = byte < 12 || byte == 22 || byte == 23 ||
                   (byte >= 26 && byte < VELA_MATCHED_FRAME_BYTES);
  return isMatched
             ? llvm::to_vector_of<int32_t>(llvm::seq(8 * byte, 8 * byte + 8))
             : Bits(8, unknown);
}

namespace {
/// Evaluates values bit by bit, as they would be for a plain frame.
class PlainFrame {
public:
  Bits get(Value value);

private:
  Bits choose(ValueRange candidates, unsigned width);
  Bits compute(Operation *op, unsigned width);
  Bits shift(Operation *op, unsigned width);
  Bits combine(Operation *op);

  DenseMap<Value, Bits> known;
  unsigned depth = 0;
};
} // namespace

/// The one that has most of the frame, and then the one that is nearest its
/// start, since other ways through a parser leave fields out or skip headers.
Bits PlainFrame::choose(ValueRange candidates, unsigned width) {
  auto rank = [](const Bits &bits) {
    std::optional<APInt> number = toNumber(bits);
    return std::tuple(
        -llvm::count_if(bits, [](int32_t bit) { return bit >= 0; }),
        llvm::count(bits, unknown), std::max(std::ranges::max(bits), 0),
        number ? number->getLimitedValue() - 1 : 0);
  };
  Bits best(width, unknown);
  for (Value candidate : candidates)
    if (Bits bits = get(candidate); rank(bits) < rank(best))
      best = std::move(bits);
  return best;
}

Bits PlainFrame::shift(Operation *op, unsigned width) {
  std::optional<APInt> amount = op->getNumOperands() == 1
                                    ? APInt(1, 0)
                                    : toNumber(get(op->getOperand(1)));
  Bits bits(width, unknown);
  if (!amount || amount->uge(width))
    return bits;
  Bits source = get(op->getOperand(0));
  for (auto [index, bit] : llvm::enumerate(bits)) {
    uint64_t from = isa<arith::ShLIOp>(op) ? index - amount->getZExtValue()
                                           : index + amount->getZExtValue();
    if (isa<packet::ByteSwapOp>(op))
      from = (width - 8 - index / 8 * 8) + index % 8;
    bit = from < source.size() ? source[from] : constantZero;
  }
  return bits;
}

Bits PlainFrame::combine(Operation *op) {
  Bits bits = get(op->getOperand(0));
  Bits others = get(op->getOperand(1));
  if (isa<arith::AddIOp, arith::MulIOp>(op)) {
    std::optional<APInt> left = toNumber(bits);
    std::optional<APInt> right = toNumber(others);
    if (!left || !right)
      return Bits(bits.size(), unknown);
    return toBits(isa<arith::AddIOp>(op) ? *left + *right : *left * *right);
  }
  int32_t neutral = isa<arith::AndIOp>(op) ? constantOne : constantZero;
  int32_t dominant = isa<arith::AndIOp>(op) ? constantZero : constantOne;
  for (auto [bit, other] : llvm::zip(bits, others))
    if (bit == neutral || other == dominant)
      bit = other;
    else if (bit != dominant && other != neutral && bit != other)
      bit = unknown;
  return bits;
}

Bits PlainFrame::compute(Operation *op, unsigned width) {
  return TypeSwitch<Operation *, Bits>(op)
      .Case<arith::ShLIOp, arith::ShRUIOp, arith::ExtUIOp, arith::TruncIOp,
            packet::ByteSwapOp>([&](auto) { return shift(op, width); })
      .Case<arith::AndIOp, arith::OrIOp, arith::AddIOp, arith::MulIOp>(
          [&](auto) { return combine(op); })
      .Case([&](packet::LoadOp load) {
        std::optional<APInt> offset = toNumber(get(load.getOffset()));
        if (!offset || !isa<packet::FrameType>(load.getBuffer().getType()))
          return Bits(width, unknown);
        Bits bits;
        while (bits.size() < width)
          bits.append(readFrame(offset->getZExtValue() + bits.size() / 8));
        return bits;
      })
      .Default([&](auto) { return Bits(width, unknown); });
}

Bits PlainFrame::get(Value value) {
  constexpr unsigned maxDepth = 128;
  if (std::optional<APInt> constant = IntegerBuilder::getConstant(value))
    return toBits(*constant);
  unsigned width = IntegerBuilder::getWidth(value);
  auto [found, isNew] = known.try_emplace(value, width, unknown);
  if (!isNew || depth == maxDepth)
    return found->second;
  ++depth;
  Bits bits = found->second;
  if (auto incoming = getControlFlowPredecessors(value))
    bits = choose(*incoming, width);
  else if (Operation *op = value.getDefiningOp())
    bits = compute(op, width);
  --depth;
  return known[value] = bits;
}

static bool overlap(state::EntryAttr left, state::EntryAttr right) {
  for (int64_t word : llvm::seq(left.getKey().size()))
    if (((left.getKey()[word] ^ right.getKey()[word]) & left.getMask()[word] &
         right.getMask()[word]) != 0)
      return false;
  return true;
}

/// A switch chooses freely among rules of one rank.
static llvm::Error checkRanks(ArrayAttr entries) {
  constexpr uint64_t maxComparisons = 1 << 26;
  uint64_t comparisons = 0;
  std::map<int32_t, llvm::MapVector<Attribute, SmallVector<state::EntryAttr>>>
      byRankAndMask;
  for (auto entry : entries.getAsRange<state::EntryAttr>()) {
    if (std::abs(int64_t(entry.getRank())) > VELA_HARDWARE_RANK)
      return makeError("a rule has the rank {0}, which is beyond {1}",
                       entry.getRank(), int(VELA_HARDWARE_RANK));
    auto &byMask = byRankAndMask[entry.getRank()];
    for (const auto &[mask, others] : byMask)
      if (mask != entry.getMask() &&
          llvm::any_of(others, [&](state::EntryAttr other) {
            return ++comparisons > maxComparisons || overlap(entry, other);
          }))
        return makeError("rules of the rank {0} may overlap", entry.getRank());
    byMask[entry.getMask()].push_back(entry);
  }
  return llvm::Error::success();
}

llvm::Expected<Bits> vela::findHeaderKey(const StateObject &table) {
  auto declaration = dyn_cast<state::ObjectOp>(*table.op);
  if (!declaration || table.shape.elementCount >= VELA_HARDWARE_TAGS / 2)
    return makeError("its entries cannot be numbered by tags");
  PlainFrame frame;
  std::set<Bits> keys;
  for (StateAccessOpInterface access : table.accesses) {
    if (!isKeyed(access.getAccessKind()))
      continue;
    if (isWrite(access.getAccessKind()))
      return makeError("the program adds or removes its entries");
    Bits key;
    for (Value word : access.getSelector())
      key.append(frame.get(word));
    keys.insert(key);
  }
  if (keys.size() != 1 || llvm::is_contained(*keys.begin(), unknown) ||
      toNumber(*keys.begin()))
    return makeError("its key is not always the same bits of an IPv4 packet's "
                     "addresses, time to live, protocol and ports");
  if (ArrayAttr entries = declaration.getEntriesAttr())
    if (llvm::Error error = checkRanks(entries))
      return error;
  return *keys.begin();
}
