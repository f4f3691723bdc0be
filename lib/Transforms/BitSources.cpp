#include "BitSources.h"

#include "mlir/Analysis/SliceWalk.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/State/StateOps.h"

using namespace mlir;
using namespace vela;

static Bit getConstantBit(bool isSet) { return {nullptr, isSet}; }

void BitSources::followJoin(ValueRange incoming, Bits &bits) {
  auto all =
      llvm::map_to_vector(incoming, [&](Value value) { return get(value); });
  for (auto [index, bit] : llvm::enumerate(bits))
    if (!all.empty() && llvm::all_of(all, [&](const Bits &own) {
          return own[index] == all.front()[index];
        }))
      bit = all.front()[index];
}

void BitSources::followShift(Operation *op, Bits &bits) {
  std::optional<APInt> amount =
      op->getNumOperands() == 1
          ? APInt(1, 0)
          : IntegerBuilder::getConstant(op->getOperand(1));
  if (!amount || amount->uge(bits.size()))
    return;
  uint64_t shift = amount->getZExtValue();
  Bits source = get(op->getOperand(0));
  for (auto [index, bit] : llvm::enumerate(bits)) {
    uint64_t from = isa<arith::ShLIOp>(op) ? index - shift : index + shift;
    bit = from < source.size() ? source[from] : getConstantBit(false);
  }
}

void BitSources::followLogic(Operation *op, Bits &bits) {
  Bit neutral = getConstantBit(isa<arith::AndIOp>(op));
  for (auto [bit, left, right] :
       llvm::zip(bits, get(op->getOperand(0)), get(op->getOperand(1)))) {
    if (left == neutral || right == neutral)
      bit = left == neutral ? right : left;
    else if (isa<arith::AddIOp>(op))
      return; // There may be a carry from here on.
    else if (!left.first || !right.first)
      bit = left.first ? right : left;
  }
}

/// Whoever made the entry had the same key, and so the same bits of it.
void BitSources::followTable(OpResult value, StateAccessOpInterface read,
                             Bits &bits) {
  const StateObject &table =
      inventory.getObjects()[inventory.getObjectOf(read)];
  auto declaration = dyn_cast<state::ObjectOp>(*table.op);
  std::optional<int64_t> offset = read.getByteRange().offset;
  if (!offset || !table.shape.isTable() || !declaration ||
      (declaration.getEntriesAttr() && !declaration.getEntriesAttr().empty()))
    return;
  ByteRange range{*offset + 4 * int64_t(value.getResultNumber()),
                  llvm::divideCeil(bits.size(), 8)};
  SmallVector<Bits> stored;
  for (StateAccessOpInterface access : table.accesses) {
    AccessKind kind = access.getAccessKind();
    if (auto insert = dyn_cast<state::InsertOp>(*access))
      stored.push_back(get(insert.getValue()));
    else if (isWrite(kind) && !isKeyed(kind) &&
             access.getByteRange().mayOverlap(range))
      return;
  }
  llvm::MapVector<Bit, unsigned> key = getSelectorBits(table);
  uint64_t at = 8 * uint64_t(range.offset.value_or(0));
  for (Bit &bit : bits) {
    if (!stored.empty() && llvm::all_of(stored, [&](const Bits &own) {
          return at < own.size() && own[at] == stored.front()[at] &&
                 key.contains(own[at]);
        })) {
      bit = stored.front()[at];
      tables.insert(&table);
    }
    ++at;
  }
}

BitSources::Bits BitSources::get(Value value) {
  constexpr unsigned maxDepth = 64;
  if (auto found = known.find(value); found != known.end())
    return found->second;
  // That a bit is itself is always true, so it also ends a cycle.
  Bits bits;
  std::optional<APInt> constant = IntegerBuilder::getConstant(value);
  for (unsigned index : llvm::seq(IntegerBuilder::getWidth(value)))
    bits.push_back(constant ? getConstantBit((*constant)[index])
                            : Bit(value, index));
  known[value] = bits;
  if (constant || depth == maxDepth)
    return bits;
  ++depth;
  Operation *op = value.getDefiningOp();
  auto access = dyn_cast_if_present<StateAccessOpInterface>(op);
  if (auto incoming = getControlFlowPredecessors(value))
    followJoin(*incoming, bits);
  else if (isa_and_present<arith::ShLIOp, arith::ShRUIOp, arith::ExtUIOp,
                           arith::TruncIOp>(op))
    followShift(op, bits);
  else if (isa_and_present<arith::AndIOp, arith::OrIOp, arith::AddIOp>(op))
    followLogic(op, bits);
  else if (access && access.getAccessKind() == AccessKind::Read)
    followTable(cast<OpResult>(value), access, bits);
  --depth;
  return known[value] = bits;
}

BitSources::Bits BitSources::get(ValueRange words) {
  Bits bits;
  for (Value word : words)
    llvm::append_range(bits, get(word));
  return bits;
}

llvm::MapVector<Bit, unsigned>
BitSources::getSelectorBits(const StateObject &object) {
  SmallVector<Bits> selectors;
  for (StateAccessOpInterface access : object.accesses)
    if (isKeyed(access.getAccessKind()) == object.shape.isTable())
      selectors.push_back(get(access.getSelector()));
  llvm::MapVector<Bit, unsigned> places;
  for (size_t place = 0; !selectors.empty() && place < selectors.front().size();
       ++place)
    if (Bit bit = selectors.front()[place];
        bit.first && llvm::all_of(selectors, [&](const Bits &own) {
          return own[place] == bit;
        }))
      places.try_emplace(bit, place);
  return places;
}
