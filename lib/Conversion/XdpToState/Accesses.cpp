// Lifts loads, stores and atomics. Offsets into state are left dynamic and
// unaligned here; Refine.cpp settles them once they have been folded.

#include "Lifter.h"

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

static unsigned getStoredBytes(Type type) {
  return type.isInteger() ? llvm::divideCeil(type.getIntOrFloatBitWidth(), 8)
                          : 8;
}

/// The most that one op can access of `bytes`.
static unsigned getPieceBytes(unsigned bytes) {
  return llvm::bit_floor(std::min(bytes, 8U));
}

Value Lifter::getIndex(unsigned region, const Pointer &pointer) const {
  state::ObjectOp object = regions.getAll()[region].object;
  return isa<state::ScalarType>(object.getType()) ? Value() : pointer.element;
}

Value Lifter::load(unsigned region, const Pointer &pointer, unsigned bytes,
                   bool isOrdered) {
  state::ObjectOp object = regions.getAll()[region].object;
  Values pieces;
  for (unsigned done = 0; done < bytes; done += getPieceBytes(bytes - done)) {
    Type type = builder.getIntegerType(8 * getPieceBytes(bytes - done));
    Value offset = builder.apply<arith::AddIOp>(pointer.offset, done);
    if (object)
      pieces.push_back(state::ReadOp::create(builder, type, object.getSymName(),
                                             getIndex(region, pointer), 0,
                                             offset, isOrdered));
    else
      pieces.push_back(
          packet::LoadOp::create(builder, type, buffers[region], offset));
  }
  return builder.concatenate(pieces);
}

void Lifter::store(unsigned region, const Pointer &pointer, Value value,
                   bool isOrdered) {
  state::ObjectOp object = regions.getAll()[region].object;
  unsigned bytes = getStoredBytes(value.getType());
  for (unsigned done = 0; done < bytes; done += getPieceBytes(bytes - done)) {
    Value piece =
        builder.extract(value, 8 * done, 8 * getPieceBytes(bytes - done));
    Value offset = builder.apply<arith::AddIOp>(pointer.offset, done);
    if (object)
      state::WriteOp::create(builder, piece, object.getSymName(),
                             getIndex(region, pointer), 0, offset, isOrdered);
    else
      packet::StoreOp::create(builder, buffers[region], offset, piece);
  }
}

Lifter::Result Lifter::forEachData(Value original,
                                   function_ref<Values(unsigned)> body) {
  return forEachTarget(original, [&](unsigned region) -> Result {
    if (regions.getAll()[region].kind == MemoryRegion::Kind::Map)
      return emitError(builder.getLoc(),
                       "a map's definition can only be passed to helpers");
    return body(region);
  });
}

/// Nothing is known of a pointer that was kept in memory, so state would be
/// reached through it byte by byte. C's promise of alignment is taken instead,
/// in such a way that breaking it is a fault.
Pointer Lifter::getAlignedPointer(unsigned region, Value address,
                                  uint64_t alignment) {
  Pointer pointer = getPointer(address);
  while (auto step = address.getDefiningOp<LLVM::GEPOp>())
    address = step.getBase();
  if (!regions.getAll()[region].object ||
      !address.getDefiningOp<LLVM::LoadOp>())
    return pointer;
  auto lowBits = int64_t(std::min<uint64_t>(alignment, 8) - 1);
  Value penalty = builder.apply<arith::ShLIOp>(
      builder.apply<arith::AndIOp>(pointer.offset, lowBits),
      llvm::Log2_64(state::maxElementBytes));
  pointer.offset = builder.apply<arith::AndIOp>(
      builder.apply<arith::OrIOp>(pointer.offset, penalty), ~lowBits);
  return pointer;
}

Lifter::Result Lifter::liftLoad(LLVM::LoadOp op) {
  Result loaded = forEachData(op.getAddr(), [&](unsigned region) {
    return Values{load(
        region,
        getAlignedPointer(region, op.getAddr(), op.getAlignment().value_or(1)),
        getStoredBytes(op.getType()),
        op.getOrdering() != LLVM::AtomicOrdering::not_atomic)};
  });
  if (failed(loaded))
    return failure();
  if (op.getType().isInteger())
    return Values{
        builder.resize(loaded->front(), IntegerBuilder::getWidth(op))};
  return toPointer(loaded->front(), regions.getTargets(op)).getParts();
}

Lifter::Result Lifter::liftStore(LLVM::StoreOp op) {
  Value value = op.getValue().getType().isInteger()
                    ? getInteger(op.getValue())
                    : toInteger(getPointer(op.getValue()));
  return forEachData(op.getAddr(), [&](unsigned region) {
    store(
        region,
        getAlignedPointer(region, op.getAddr(), op.getAlignment().value_or(1)),
        value, op.getOrdering() != LLVM::AtomicOrdering::not_atomic);
    return Values();
  });
}

static std::optional<state::AtomicKind> getKind(LLVM::AtomicBinOp operation) {
  switch (operation) {
  case LLVM::AtomicBinOp::add:
  case LLVM::AtomicBinOp::sub:
    return state::AtomicKind::Add;
  case LLVM::AtomicBinOp::_and:
    return state::AtomicKind::And;
  case LLVM::AtomicBinOp::_or:
    return state::AtomicKind::Or;
  case LLVM::AtomicBinOp::_xor:
    return state::AtomicKind::Xor;
  case LLVM::AtomicBinOp::xchg:
    return state::AtomicKind::Exchange;
  default:
    return std::nullopt;
  }
}

static bool isWord(Type type) {
  return type.isInteger(8) || type.isInteger(16) || type.isInteger(32) ||
         type.isInteger(64);
}

Lifter::Result Lifter::liftAtomic(LLVM::AtomicRMWOp op) {
  std::optional<state::AtomicKind> kind = getKind(op.getBinOp());
  if (!kind || !isWord(op.getType()))
    return emitError(op.getLoc(), "an atomic '")
           << stringifyEnum(op.getBinOp()) << "' of " << op.getType()
           << " is not supported";
  Value operand = getInteger(op.getVal());
  if (op.getBinOp() == LLVM::AtomicBinOp::sub)
    operand =
        builder.apply<arith::SubIOp>(builder.constantLike(operand, 0), operand);

  return forEachData(op.getPtr(), [&](unsigned region) {
    Pointer pointer =
        getAlignedPointer(region, op.getPtr(), op.getAlignment().value_or(1));
    if (state::ObjectOp object = regions.getAll()[region].object)
      return Values{state::AtomicOp::create(
          builder, *kind, operand, object.getSymName(),
          getIndex(region, pointer), 0, pointer.offset, /*ordered=*/true)};
    // No other packet can see a buffer.
    Value old = load(region, pointer, getStoredBytes(op.getType()));
    store(region, pointer, state::buildUpdate(builder, *kind, old, operand));
    return Values{old};
  });
}

Lifter::Result Lifter::liftCompareExchange(LLVM::AtomicCmpXchgOp op) {
  if (!isWord(op.getVal().getType()) ||
      !llvm::all_of(op->getUsers(), llvm::IsaPred<LLVM::ExtractValueOp>))
    return emitError(op.getLoc(), "a compare-and-swap of ")
           << op.getVal().getType() << " is not supported";
  Value expected = getInteger(op.getCmp());
  Value value = getInteger(op.getVal());
  return forEachData(op.getPtr(), [&](unsigned region) {
    Pointer pointer =
        getAlignedPointer(region, op.getPtr(), op.getAlignment().value_or(1));
    state::ObjectOp object = regions.getAll()[region].object;
    Value old = object ? state::CompareExchangeOp::create(
                             builder, expected, value, object.getSymName(),
                             getIndex(region, pointer), 0, pointer.offset,
                             /*ordered=*/true)
                       : load(region, pointer, getStoredBytes(value.getType()));
    Value matched = builder.compare(Predicate::eq, old, expected);
    if (!object)
      store(region, pointer, builder.select(matched, value, old));
    return Values{old, matched};
  });
}
