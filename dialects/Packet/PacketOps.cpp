#include "vela/Dialect/Packet/PacketOps.h"

#include "mlir/IR/Matchers.h"
#include "vela/Support/Work.h"

using namespace mlir;
using namespace vela;
using namespace vela::packet;

#define GET_OP_CLASSES
#include "vela/Dialect/Packet/PacketOps.cpp.inc"

static ByteRange getRange(Value offset, Value data) {
  ByteRange range{std::nullopt, data.getType().getIntOrFloatBitWidth() / 8};
  if (APInt constant; matchPattern(offset, m_ConstantInt(&constant)))
    range.offset = constant.getSExtValue();
  return range;
}

ByteRange LoadOp::getByteRange() { return getRange(getOffset(), getResult()); }

ByteRange StoreOp::getByteRange() { return getRange(getOffset(), getValue()); }

LogicalResult ScratchOp::verify() {
  if (getType().getBytes() > maxScratchBytes)
    return emitOpError() << "asks for " << getType().getBytes()
                         << " bytes; the limit is " << maxScratchBytes;
  if (getCarried())
    for (auto other : (*this)->getParentRegion()->getOps<ScratchOp>())
      if (other != *this && other.getCarried())
        return emitOpError("is not the only buffer that is carried");
  // Passing it on would let two values name the same bytes.
  for (Operation *user : getResult().getUsers())
    if (!isa<LoadOp, StoreOp, ClearOp>(user))
      return user->emitOpError("uses scratch other than to load or store");
  return success();
}

LogicalResult WorkOp::verify() {
  for (NamedAttribute entry : getCounts()) {
    auto count = dyn_cast<IntegerAttr>(entry.getValue());
    if (!parseWorkClass(entry.getName()) || !count ||
        count.getValue().isNegative())
      return emitOpError()
             << "needs a class of operations and a count, but has "
             << entry.getName() << " = " << entry.getValue();
  }
  return success();
}

OpFoldResult ByteSwapOp::fold(FoldAdaptor adaptor) {
  if (getType().isInteger(8))
    return getValue();
  if (auto inner = getValue().getDefiningOp<ByteSwapOp>())
    return inner.getValue();
  if (auto constant = dyn_cast_if_present<IntegerAttr>(adaptor.getValue()))
    return IntegerAttr::get(getType(), constant.getValue().byteSwap());
  return {};
}
