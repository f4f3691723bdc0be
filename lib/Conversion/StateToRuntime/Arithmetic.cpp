// Leaves only arithmetic that means the same in LLVM, in C and on every card.

#include "RuntimeBuilder.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using Predicate = IntegerBuilder::Predicate;

/// eBPF takes a shift's amount modulo the width.
static void boundShift(RuntimeBuilder &builder, Operation *shift) {
  Value amount = shift->getOperand(1);
  unsigned width = IntegerBuilder::getWidth(amount);
  Value limit = builder.constantLike(amount, width - 1);
  shift->setOperand(
      1, llvm::isPowerOf2_32(width)
             ? builder.apply<arith::AndIOp>(amount, limit)
             : builder.select(builder.compare(Predicate::ult, amount, limit),
                              amount, limit));
}

static Value callBinary(RuntimeBuilder &builder, StringRef name, Value left,
                        Value right) {
  unsigned width = IntegerBuilder::getWidth(left);
  unsigned passed = width <= 32 ? 32 : 64;
  return builder.resize(builder.callPlain(name.str() + std::to_string(passed),
                                          passed,
                                          {builder.resize(left, passed),
                                           builder.resize(right, passed)}),
                        width);
}

static Value divideSigned(RuntimeBuilder &builder, bool isRemainder, Value left,
                          Value right) {
  auto negateIf = [&](Value condition, Value value) {
    return builder.select(
        condition,
        builder.apply<arith::SubIOp>(builder.constantLike(value, 0), value),
        value);
  };
  Value leftSign = builder.compare(Predicate::slt, left, 0);
  Value rightSign = builder.compare(Predicate::slt, right, 0);
  Value magnitude =
      callBinary(builder, isRemainder ? "remainder" : "divide",
                 negateIf(leftSign, left), negateIf(rightSign, right));
  return negateIf(isRemainder
                      ? leftSign
                      : builder.apply<arith::XOrIOp>(leftSign, rightSign),
                  magnitude);
}

/// What replaces the binary `op`, or null if it stays.
static Value expand(RuntimeBuilder &builder, Operation *op) {
  Value left = op->getOperand(0);
  Value right = op->getOperand(1);
  auto pick = [&](Predicate predicate) {
    return builder.select(builder.compare(predicate, left, right), left, right);
  };
  return TypeSwitch<Operation *, Value>(op)
      .Case([&](arith::DivUIOp) {
        return callBinary(builder, "divide", left, right);
      })
      .Case([&](arith::RemUIOp) {
        return callBinary(builder, "remainder", left, right);
      })
      .Case([&](arith::DivSIOp) {
        return divideSigned(builder, false, left, right);
      })
      .Case([&](arith::RemSIOp) {
        return divideSigned(builder, true, left, right);
      })
      .Case([&](arith::MulIOp) {
        return IntegerBuilder::getWidth(left) > 32
                   ? callBinary(builder, "multiply", left, right)
                   : Value();
      })
      .Case([&](arith::MinUIOp) { return pick(Predicate::ult); })
      .Case([&](arith::MinSIOp) { return pick(Predicate::slt); })
      .Case([&](arith::MaxUIOp) { return pick(Predicate::ugt); })
      .Case([&](arith::MaxSIOp) { return pick(Predicate::sgt); })
      .Default(Value());
}

void runtime::defineArithmetic(RuntimeBuilder &builder, func::FuncOp handler) {
  for (Operation &op : llvm::make_early_inc_range(handler.getOps())) {
    if (!isa_and_present<arith::ArithDialect>(op.getDialect()))
      continue;
    if (auto flagged = dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(op))
      op.setAttr(flagged.getIntegerOverflowAttrName(),
                 builder.getAttr<arith::IntegerOverflowFlagsAttr>(
                     arith::IntegerOverflowFlags::none));
    builder.moveTo(&op);
    if (isa<arith::ShLIOp, arith::ShRUIOp, arith::ShRSIOp>(op)) {
      boundShift(builder, &op);
    } else if (Value value =
                   op.getNumOperands() == 2 ? expand(builder, &op) : Value()) {
      op.getResult(0).replaceAllUsesWith(value);
      op.erase();
    }
  }
}
