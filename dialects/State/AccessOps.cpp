// The ops that read and change elements.

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "vela/Dialect/State/StateOps.h"

using namespace mlir;
using namespace vela;
using namespace vela::state;

static ObjectOp findObject(StateAccessOpInterface access,
                           SymbolTableCollection &symbols) {
  auto object =
      symbols.lookupNearestSymbolFrom<ObjectOp>(access, access.getObjectName());
  if (!object)
    access.emitOpError() << "names " << access.getObjectName()
                         << ", which is not a state object";
  return object;
}

/// Reports at the use, with a note at the declaration that it disagrees with.
static InFlightDiagnostic emitMismatch(Operation *use, ObjectOp object) {
  InFlightDiagnostic diagnostic = use->emitOpError();
  diagnostic.attachNote(object.getLoc()) << "object declared here";
  return diagnostic;
}

ByteRange state::detail::getElementRange(uint32_t offset, Value dynamicOffset,
                                         Value data) {
  ByteRange range{std::nullopt, getByteSize(data.getType())};
  if (!dynamicOffset)
    range.offset = offset;
  return range;
}

LogicalResult
state::detail::verifyElementAccess(Operation *op, uint32_t offset,
                                   SymbolTableCollection &symbols) {
  auto access = cast<StateAccessOpInterface>(op);
  ObjectOp object = findObject(access, symbols);
  if (!object)
    return failure();
  bool isScalar = isa<ScalarType>(object.getType());
  if (access.getSelector().empty() != isScalar)
    return emitMismatch(op, object)
           << (isScalar ? "gives an index to a scalar" : "needs an index");

  ByteRange range = access.getByteRange();
  Type element = object.getElementType();
  if (access.isBurst() && (!isa<RecordType>(element) || range.size == 0 ||
                           range.size > maxBurstBytes))
    return emitMismatch(op, object) << "needs a record, and 1 to "
                                    << maxBurstBytes / 4 << " of its words";
  if (isa<IntegerType>(element) && range.size != getByteSize(element))
    return emitMismatch(op, object)
           << (isWrite(access.getAccessKind()) ? "writes 'i" : "reads 'i")
           << range.size * 8 << "' in an object that holds " << element;
  if (offset + range.size >
      llvm::alignTo(getByteSize(element), access.isBurst() ? 4 : 1))
    return emitMismatch(op, object)
           << "reaches byte " << offset + range.size << " of a "
           << getByteSize(element) << "-byte element";
  if (uint64_t unit = access.isBurst() ? 4 : range.size; offset % unit != 0)
    return op->emitOpError()
           << "has an offset of " << offset
           << ", which is not a multiple of its size, " << unit;
  return success();
}

static FailureOr<ObjectOp> verifyKeyedAccess(StateAccessOpInterface access,
                                             SymbolTableCollection &symbols) {
  ObjectOp object = findObject(access, symbols);
  if (!object)
    return failure();
  ObjectShape shape = object.getShape();
  if (!shape.isTable())
    return emitMismatch(access, object) << "needs a table";
  if (isa<MatchOp>(access) != (shape.masks > 0))
    return emitMismatch(access, object)
           << (shape.masks > 0 ? "cannot be used on" : "needs")
           << " a table with masks";
  if (access.getSelector().size() != shape.getKeyWords())
    return emitMismatch(access, object)
           << "gives a " << access.getSelector().size()
           << "-word key to a table of " << shape.getKeyWords() << "-word keys";
  return object;
}

/// An ordered read also declares a write, so that no generic pass drops it or
/// reuses an earlier read across it.
void ReadOp::getEffects(
    SmallVectorImpl<MemoryEffects::EffectInstance> &effects) {
  effects.emplace_back(MemoryEffects::Read::get(), StateResource::get());
  if (getOrdered())
    effects.emplace_back(MemoryEffects::Write::get(), StateResource::get());
}

AccessKind ReadOp::getAccessKind() { return AccessKind::Read; }
AccessKind WriteOp::getAccessKind() { return AccessKind::Write; }
AccessKind ReadWordsOp::getAccessKind() { return AccessKind::Read; }
AccessKind WriteWordsOp::getAccessKind() { return AccessKind::Write; }
AccessKind LookupOp::getAccessKind() { return AccessKind::Lookup; }
AccessKind MatchOp::getAccessKind() { return AccessKind::Lookup; }
AccessKind EraseOp::getAccessKind() { return AccessKind::Erase; }

AccessKind CompareExchangeOp::getAccessKind() {
  return AccessKind::CompareExchange;
}

AccessKind ReserveOp::getAccessKind() { return AccessKind::Reserve; }
StringAttr ReserveOp::getObjectName() { return getObjectAttr().getAttr(); }
ValueRange ReserveOp::getSelector() { return {}; }
ByteRange ReserveOp::getByteRange() { return {0, 8}; }

LogicalResult ReserveOp::verifySymbolUses(SymbolTableCollection &symbols) {
  ObjectOp object = findObject(*this, symbols);
  if (object && !object.getRing())
    return emitMismatch(*this, object) << "needs a ring";
  return success(object);
}

AccessKind AtomicOp::getAccessKind() {
  switch (getKind()) {
  case AtomicKind::Add:
    return AccessKind::Add;
  case AtomicKind::And:
    return AccessKind::And;
  case AtomicKind::Or:
    return AccessKind::Or;
  case AtomicKind::Xor:
    return AccessKind::Xor;
  case AtomicKind::Exchange:
    return AccessKind::Exchange;
  }
  llvm_unreachable("unknown atomic kind");
}

Value state::buildUpdate(ImplicitLocOpBuilder &builder, AtomicKind kind,
                         Value old, Value operand) {
  switch (kind) {
  case AtomicKind::Add:
    return arith::AddIOp::create(builder, old, operand);
  case AtomicKind::And:
    return arith::AndIOp::create(builder, old, operand);
  case AtomicKind::Or:
    return arith::OrIOp::create(builder, old, operand);
  case AtomicKind::Xor:
    return arith::XOrIOp::create(builder, old, operand);
  case AtomicKind::Exchange:
    return operand;
  }
  llvm_unreachable("unknown atomic kind");
}

AccessKind InsertOp::getAccessKind() {
  return getMode() == InsertMode::IfAbsent ? AccessKind::InsertIfAbsent
                                           : AccessKind::Insert;
}

Value LookupOp::getFoundIndex() { return getIndex(); }
Value InsertOp::getFoundIndex() { return getIndex(); }

LogicalResult LookupOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyKeyedAccess(*this, symbols);
}

LogicalResult MatchOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyKeyedAccess(*this, symbols);
}

LogicalResult EraseOp::verifySymbolUses(SymbolTableCollection &symbols) {
  return verifyKeyedAccess(*this, symbols);
}

LogicalResult InsertOp::verifySymbolUses(SymbolTableCollection &symbols) {
  FailureOr<ObjectOp> object = verifyKeyedAccess(*this, symbols);
  if (failed(object))
    return failure();
  uint64_t words = object->getShape().getElementWords();
  if (getValue().size() != words)
    return emitMismatch(*this, *object)
           << "gives a " << getValue().size() << "-word value to a table of "
           << words << "-word elements";
  return success();
}
