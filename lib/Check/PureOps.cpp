// The meaning of arithmetic. What MLIR leaves undefined means what it does in
// eBPF.

#include "Interpreter.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::arith;
using namespace vela;

static unsigned getShift(const APInt &amount) {
  unsigned width = amount.getBitWidth();
  return llvm::isPowerOf2_32(width) ? amount.urem(width)
                                    : amount.getLimitedValue(width - 1);
}

static APInt evaluateBinary(Operation *op, const APInt &left,
                            const APInt &right) {
  return TypeSwitch<Operation *, APInt>(op)
      .Case([&](AddIOp) { return left + right; })
      .Case([&](AndIOp) { return left & right; })
      .Case([&](CmpIOp test) {
        return APInt(1, applyCmpPredicate(test.getPredicate(), left, right));
      })
      .Case([&](SubIOp) { return left - right; })
      .Case([&](MulIOp) { return left * right; })
      .Case([&](OrIOp) { return left | right; })
      .Case([&](XOrIOp) { return left ^ right; })
      .Case([&](ShLIOp) { return left.shl(getShift(right)); })
      .Case([&](ShRUIOp) { return left.lshr(getShift(right)); })
      .Case([&](ShRSIOp) { return left.ashr(getShift(right)); })
      .Case([&](DivUIOp) { return right.isZero() ? right : left.udiv(right); })
      .Case([&](DivSIOp) { return right.isZero() ? right : left.sdiv(right); })
      .Case([&](RemUIOp) { return right.isZero() ? left : left.urem(right); })
      .Case([&](RemSIOp) { return right.isZero() ? left : left.srem(right); })
      .Case([&](MinUIOp) { return llvm::APIntOps::umin(left, right); })
      .Case([&](MinSIOp) { return llvm::APIntOps::smin(left, right); })
      .Case([&](MaxUIOp) { return llvm::APIntOps::umax(left, right); })
      .Case([&](MaxSIOp) { return llvm::APIntOps::smax(left, right); })
      .Case([&](packet::CrcOp crc) {
        uint64_t remainder = left.getZExtValue() ^ right.getZExtValue();
        for (unsigned bit = 0; bit < 8; ++bit)
          remainder = remainder >> 1 ^ (remainder & 1) * crc.getPolynomial();
        return APInt(32, remainder);
      });
}

APInt checker::evaluatePure(Operation *op, ArrayRef<APInt> operands) {
  if (operands.empty())
    return cast<IntegerAttr>(cast<ConstantOp>(op).getValue()).getValue();
  if (operands.size() == 2)
    return evaluateBinary(op, operands[0], operands[1]);
  if (isa<SelectOp>(op))
    return operands[operands[0].isOne() ? 1 : 2];
  unsigned width = op->getResult(0).getType().getIntOrFloatBitWidth();
  if (isa<packet::ByteSwapOp>(op))
    return width == 8 ? operands[0] : operands[0].byteSwap();
  return isa<ExtSIOp>(op) ? operands[0].sext(width)
                          : operands[0].zextOrTrunc(width);
}
