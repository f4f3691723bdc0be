#include "vela/Dialect/IntegerBuilder.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace vela;

std::optional<APInt> IntegerBuilder::getConstant(Value value) {
  APInt constant;
  if (matchPattern(value, m_ConstantInt(&constant)))
    return constant;
  return std::nullopt;
}

Value IntegerBuilder::constant(const APInt &value) {
  return arith::ConstantOp::create(
      *this, getIntegerAttr(getIntegerType(value.getBitWidth()), value));
}

Value IntegerBuilder::constant(unsigned width, int64_t value) {
  return constant(APInt(64, value, /*isSigned=*/true).sextOrTrunc(width));
}

Value IntegerBuilder::compare(Predicate predicate, Value left, Value right) {
  return createOrFold<arith::CmpIOp>(predicate, left, right);
}

Value IntegerBuilder::compare(Predicate predicate, Value left, int64_t right) {
  return compare(predicate, left, constantLike(left, right));
}

Value IntegerBuilder::select(Value condition, Value ifTrue, Value ifFalse) {
  std::optional<APInt> same = getConstant(ifTrue);
  if (same && same == getConstant(ifFalse))
    return ifTrue;
  return createOrFold<arith::SelectOp>(condition, ifTrue, ifFalse);
}

Value IntegerBuilder::negate(Value condition) {
  return apply<arith::XOrIOp>(condition, -1);
}

Value IntegerBuilder::resize(Value value, unsigned width, bool isSigned) {
  Type type = getIntegerType(width);
  if (width == getWidth(value))
    return value;
  if (width < getWidth(value))
    return createOrFold<arith::TruncIOp>(type, value);
  return isSigned ? createOrFold<arith::ExtSIOp>(type, value)
                  : createOrFold<arith::ExtUIOp>(type, value);
}

Value IntegerBuilder::extract(Value value, unsigned lowestBit, unsigned width) {
  if (lowestBit >= getWidth(value))
    return constant(width, 0);
  return resize(apply<arith::ShRUIOp>(value, lowestBit), width);
}

Value IntegerBuilder::concatenate(ValueRange parts) {
  unsigned width = llvm::sum_of(llvm::map_range(parts, getWidth), 0U);
  Value whole = resize(parts.front(), width);
  unsigned filled = getWidth(parts.front());
  for (Value part : parts.drop_front()) {
    whole = apply<arith::OrIOp>(
        whole, apply<arith::ShLIOp>(resize(part, width), filled));
    filled += getWidth(part);
  }
  return whole;
}

IntegerBuilder::Values IntegerBuilder::branch(Value condition,
                                              function_ref<Values()> ifTrue,
                                              function_ref<Values()> ifFalse) {
  if (std::optional<APInt> known = getConstant(condition))
    return known->isOne() ? ifTrue() : ifFalse();
  Location loc = getLoc();
  Block *start = getInsertionBlock();
  Block *meeting = start->splitBlock(getInsertionPoint());
  auto buildArm = [&](function_ref<Values()> body) {
    Block *arm = createBlock(meeting);
    Values results = body();
    if (meeting->args_empty())
      for (Value result : results)
        meeting->addArgument(result.getType(), loc);
    cf::BranchOp::create(*this, meeting, results);
    return arm;
  };
  Block *trueArm = buildArm(ifTrue);
  Block *falseArm = buildArm(ifFalse);
  setLoc(loc);
  setInsertionPointToEnd(start);
  cf::CondBranchOp::create(*this, condition, trueArm, falseArm);
  setInsertionPointToStart(meeting);
  return Values(meeting->getArguments());
}

void IntegerBuilder::branch(Value condition, function_ref<void()> ifTrue) {
  branch(
      condition,
      [&] {
        ifTrue();
        return Values();
      },
      [] { return Values(); });
}
