// Splits integers of more than 64 bits into 64-bit limbs, the least significant
// first. The bits of the last limb that lie beyond the integer are zero.

#include "RuntimeBuilder.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace arith;
using Limbs = IntegerBuilder::Values;
using Predicate = IntegerBuilder::Predicate;

static bool isWide(Type type) {
  return type.isInteger() && type.getIntOrFloatBitWidth() > 64;
}

namespace {
/// Arithmetic on the limbs of integers of one width.
class LimbArithmetic {
public:
  LimbArithmetic(IntegerBuilder &builder, unsigned width)
      : builder(builder), width(width) {}

  Limbs constant(const APInt &value) {
    return llvm::map_to_vector(
        ArrayRef(value.getRawData(), value.getNumWords()),
        [&](uint64_t word) { return builder.constant(APInt(64, word)); });
  }
  Limbs signBit() { return constant(APInt::getSignMask(width)); }

  /// Cuts or pads `limbs` to this width.
  Limbs wrap(Limbs limbs) {
    limbs.resize(llvm::divideCeil(width, 64), builder.constant(64, 0));
    return bitwise<AndIOp>(limbs, constant(APInt::getAllOnes(width)));
  }

  template <typename Op>
  Limbs bitwise(const Limbs &left, const Limbs &right) {
    Limbs result;
    for (auto [a, b] : llvm::zip(left, right))
      result.push_back(builder.apply<Op>(a, b));
    return result;
  }

  Limbs select(Value condition, const Limbs &ifTrue, const Limbs &ifFalse) {
    Limbs result;
    for (auto [a, b] : llvm::zip(ifTrue, ifFalse))
      result.push_back(builder.select(condition, a, b));
    return result;
  }

  Limbs add(const Limbs &left, const Limbs &right, int64_t carryIn = 0);
  Limbs subtract(const Limbs &left, const Limbs &right) {
    return add(left, bitwise<XOrIOp>(right, constant(APInt::getAllOnes(width))),
               1);
  }
  Limbs multiply(const Limbs &left, const Limbs &right);
  /// Leftwards for a positive `bits`.
  Limbs shift(const Limbs &value, int64_t bits);
  Limbs shift(Limbs value, const Limbs &amount, int64_t direction);
  Limbs shiftSigned(const Limbs &value, const Limbs &amount) {
    return subtract(shift(bitwise<XOrIOp>(value, signBit()), amount, -1),
                    shift(signBit(), amount, -1));
  }
  Value compare(Predicate predicate, Limbs left, Limbs right);

private:
  IntegerBuilder &builder;
  unsigned width;
};
} // namespace

Limbs LimbArithmetic::add(const Limbs &left, const Limbs &right,
                          int64_t carryIn) {
  Limbs sum;
  Value carry = builder.constant(64, carryIn);
  for (auto [a, b] : llvm::zip(left, right)) {
    Value partial = builder.apply<AddIOp>(a, b);
    sum.push_back(builder.apply<AddIOp>(partial, carry));
    carry = builder.resize(
        builder.apply<OrIOp>(
            builder.compare(Predicate::ult, partial, a),
            builder.compare(Predicate::ult, sum.back(), partial)),
        64);
  }
  return wrap(sum);
}

Limbs LimbArithmetic::multiply(const Limbs &left, const Limbs &right) {
  auto half = [&](const Limbs &limbs, unsigned bit) {
    return builder.resize(builder.extract(limbs[bit / 64], bit % 64, 32), 64);
  };
  Limbs product = wrap({});
  for (unsigned i = 0; i < width; i += 32)
    for (unsigned j = 0; i + j < width; j += 32)
      product = add(
          product,
          shift(wrap({builder.apply<MulIOp>(half(left, i), half(right, j))}),
                i + j));
  return product;
}

Limbs LimbArithmetic::shift(const Limbs &value, int64_t bits) {
  auto limb = [&](int64_t index) {
    return index >= 0 && index < int64_t(value.size())
               ? value[index]
               : builder.constant(64, 0);
  };
  int64_t whole = llvm::divideFloorSigned(bits, 64);
  int64_t rest = bits - 64 * whole;
  Limbs result;
  for (int64_t index = 0; index < int64_t(value.size()); ++index) {
    result.push_back(builder.apply<ShLIOp>(limb(index - whole), rest));
    if (rest != 0)
      result.back() = builder.apply<OrIOp>(
          result.back(),
          builder.apply<ShRUIOp>(limb(index - whole - 1), 64 - rest));
  }
  return wrap(result);
}

Limbs LimbArithmetic::shift(Limbs value, const Limbs &amount,
                            int64_t direction) {
  if (std::optional<APInt> known = IntegerBuilder::getConstant(amount.front()))
    return shift(value, direction * int64_t(known->getLimitedValue(width)));
  for (unsigned bit = 0; (1U << bit) < width; ++bit)
    value = select(builder.extract(amount.front(), bit, 1),
                   shift(value, direction * (int64_t(1) << bit)), value);
  return value;
}

Value LimbArithmetic::compare(Predicate predicate, Limbs left, Limbs right) {
  if (predicate >= Predicate::slt && predicate <= Predicate::sge) {
    left = bitwise<XOrIOp>(left, signBit());
    right = bitwise<XOrIOp>(right, signBit());
    predicate =
        Predicate(int(predicate) - int(Predicate::slt) + int(Predicate::ult));
  }
  // The highest limbs that differ decide, or else the lowest.
  Value result = builder.compare(predicate, left.front(), right.front());
  for (auto [a, b] : llvm::drop_begin(llvm::zip(left, right)))
    result = builder.select(builder.compare(Predicate::eq, a, b), result,
                            builder.compare(predicate, a, b));
  return result;
}

namespace {
class Splitter {
public:
  explicit Splitter(func::FuncOp function)
      : function(function), builder(function) {}
  LogicalResult run();

private:
  Limbs get(Value value) {
    return isWide(value.getType()) ? limbs.at(value)
                                   : Limbs{builder.resize(value, 64)};
  }
  FailureOr<Limbs> split(Operation *op);
  void splitBranch(BranchOpInterface branch);

  func::FuncOp function;
  IntegerBuilder builder;
  DenseMap<Value, Limbs> limbs;
};
} // namespace

FailureOr<Limbs> Splitter::split(Operation *op) {
  Value result = op->getResult(0);
  LimbArithmetic wide(
      builder,
      IntegerBuilder::getWidth(isa<CmpIOp>(op) ? op->getOperand(0) : result));
  if (std::optional<APInt> known = IntegerBuilder::getConstant(result))
    return wide.constant(*known);
  if (auto choice = dyn_cast<SelectOp>(op))
    return wide.select(choice.getCondition(), get(choice.getTrueValue()),
                       get(choice.getFalseValue()));
  Limbs a = get(op->getOperands().front());
  Limbs b = get(op->getOperands().back());
  auto pick = [&](Predicate predicate) {
    return wide.select(wide.compare(predicate, a, b), a, b);
  };
  return TypeSwitch<Operation *, FailureOr<Limbs>>(op)
      .Case([&](AddIOp) { return wide.add(a, b); })
      .Case([&](SubIOp) { return wide.subtract(a, b); })
      .Case([&](MulIOp) { return wide.multiply(a, b); })
      .Case([&](AndIOp) { return wide.bitwise<AndIOp>(a, b); })
      .Case([&](OrIOp) { return wide.bitwise<OrIOp>(a, b); })
      .Case([&](XOrIOp) { return wide.bitwise<XOrIOp>(a, b); })
      .Case([&](ShLIOp) { return wide.shift(a, b, 1); })
      .Case([&](ShRUIOp) { return wide.shift(a, b, -1); })
      .Case([&](ShRSIOp) { return wide.shiftSigned(a, b); })
      .Case([&](MinUIOp) { return pick(Predicate::ult); })
      .Case([&](MinSIOp) { return pick(Predicate::slt); })
      .Case([&](MaxUIOp) { return pick(Predicate::ugt); })
      .Case([&](MaxSIOp) { return pick(Predicate::sgt); })
      .Case([&](CmpIOp test) {
        return Limbs{wide.compare(test.getPredicate(), a, b)};
      })
      .Case<ExtUIOp, TruncIOp>([&](auto) { return wide.wrap(a); })
      .Case([&](ExtSIOp extend) {
        Limbs sign = wide.wrap(
            LimbArithmetic(builder, IntegerBuilder::getWidth(extend.getIn()))
                .signBit());
        return wide.subtract(wide.bitwise<XOrIOp>(wide.wrap(a), sign), sign);
      })
      .Default([&](Operation *) {
        return emitError(
            op->getLoc(),
            "division of integers of more than 64 bits is not supported");
      });
}

/// A block's limbs follow its own arguments, and the wide ones go at the end.
void Splitter::splitBranch(BranchOpInterface branch) {
  for (unsigned index = 0; index < branch->getNumSuccessors(); ++index) {
    auto passed = llvm::to_vector(
        branch.getSuccessorOperands(index).getForwardedOperands());
    Limbs narrow = llvm::filter_to_vector(
        passed, [](Value value) { return !isWide(value.getType()); });
    for (Value value : passed)
      if (isWide(value.getType()))
        llvm::append_range(narrow, limbs.at(value));
    branch.getSuccessorOperands(index).getMutableForwardedOperands().assign(
        narrow);
  }
}

LogicalResult Splitter::run() {
  for (Block &block : function)
    for (Value argument : llvm::to_vector(block.getArguments()))
      if (isWide(argument.getType()))
        for (unsigned bit = 0; bit < IntegerBuilder::getWidth(argument);
             bit += 64)
          limbs[argument].push_back(
              block.addArgument(builder.getI64Type(), argument.getLoc()));

  SmallVector<Operation *> replaced;
  for (Block *block :
       llvm::ReversePostOrderTraversal<Block *>(&function.front()))
    for (Operation &op : *block) {
      if (llvm::none_of(op.getOperandTypes(), isWide) &&
          llvm::none_of(op.getResultTypes(), isWide))
        continue;
      if (auto branch = dyn_cast<BranchOpInterface>(op)) {
        splitBranch(branch);
        continue;
      }
      builder.setInsertionPoint(&op);
      builder.setLoc(op.getLoc());
      FailureOr<Limbs> parts = split(&op);
      if (failed(parts))
        return failure();
      Value result = op.getResult(0);
      if (isWide(result.getType()))
        limbs[result] = *parts;
      else
        result.replaceAllUsesWith(
            builder.resize(parts->front(), IntegerBuilder::getWidth(result)));
      replaced.push_back(&op);
    }

  for (Operation *op : llvm::reverse(replaced))
    op->erase();
  for (Block &block : function)
    block.eraseArguments(
        [](BlockArgument argument) { return isWide(argument.getType()); });
  return success();
}

LogicalResult runtime::splitWideIntegers(func::FuncOp handler) {
  return Splitter(handler).run();
}
