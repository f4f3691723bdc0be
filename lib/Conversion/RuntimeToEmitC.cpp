#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/EmitC/IR/EmitC.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Conversion/Passes.h"
#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/TypeSwitch.h"
#include "llvm/Support/Path.h"

namespace vela {
#define GEN_PASS_DEF_CONVERTRUNTIMETOEMITC
#include "vela/Conversion/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
/// Builds the EmitC twin of one function.
class FunctionConverter {
public:
  FunctionConverter(func::FuncOp function, const RuntimeStorage &storage)
      : function(function), storage(storage),
        builder(function.getLoc(), function) {}

  LogicalResult convert();

private:
  Type getCType(Type type);
  Value get(Value original) const { return values.lookup(original); }
  Value literal(const APInt &value, Type type);
  Value castTo(Value value, Type type);
  /// `value` with the bits above `width` cleared.
  Value wrap(Value value, unsigned width);
  Value signBit(Value original);
  /// Orders signed numbers as unsigned ones, by flipping the sign bit.
  Value bias(Value original);
  template <typename Op>
  Value apply(Value left, Value right) {
    return Op::create(builder, left.getType(), left, right);
  }

  FailureOr<Value> convertOp(Operation *op);
  FailureOr<Value> convertArithmetic(Operation *op);
  Value convertComparison(arith::CmpIOp op);
  Value convertCall(func::CallOp op);
  SmallVector<Value> getBranchOperands(Block *destination, ValueRange operands);

  func::FuncOp function;
  const RuntimeStorage &storage;
  ImplicitLocOpBuilder builder;
  IRMapping values;
  std::string lastComment;
};
} // namespace

Type FunctionConverter::getCType(Type type) {
  if (isa<packet::FrameType>(type))
    return builder.getType<emitc::OpaqueType>("vela_context");
  if (isa<state::RefType>(type))
    return builder.getType<emitc::OpaqueType>("vela_memory");
  unsigned width = type.getIntOrFloatBitWidth();
  return width == 1 ? type
                    : builder.getIntegerType(width <= 32 ? 32 : 64,
                                             /*isSigned=*/false);
}

Value FunctionConverter::literal(const APInt &value, Type type) {
  constexpr uint64_t largestDecimal = 9999;
  std::string text =
      value.ugt(largestDecimal)
          ? "0x" + llvm::utohexstr(value.getZExtValue(), /*LowerCase=*/true)
          : llvm::utostr(value.getZExtValue());
  return emitc::LiteralOp::create(builder, type,
                                  text + (type.isInteger(64) ? "ULL" : "U"));
}

Value FunctionConverter::castTo(Value value, Type type) {
  return value.getType() == type ? value
                                 : emitc::CastOp::create(builder, type, value);
}

Value FunctionConverter::wrap(Value value, unsigned width) {
  if (width == 32 || width == 64)
    return value;
  return apply<emitc::BitwiseAndOp>(
      value, literal(APInt::getAllOnes(width), value.getType()));
}

Value FunctionConverter::signBit(Value original) {
  return literal(APInt::getSignMask(IntegerBuilder::getWidth(original)),
                 get(original).getType());
}

Value FunctionConverter::bias(Value original) {
  return apply<emitc::BitwiseXorOp>(get(original), signBit(original));
}

Value FunctionConverter::convertComparison(arith::CmpIOp op) {
  using C = emitc::CmpPredicate;
  // In the order of arith's predicates: equality, then signed, then unsigned.
  constexpr std::array predicates{C::eq, C::ne, C::lt, C::le, C::gt,
                                  C::ge, C::lt, C::le, C::gt, C::ge};
  bool isSigned = op.getPredicate() >= arith::CmpIPredicate::slt &&
                  op.getPredicate() <= arith::CmpIPredicate::sge;
  Value left = isSigned ? bias(op.getLhs()) : get(op.getLhs());
  Value right = isSigned ? bias(op.getRhs()) : get(op.getRhs());
  return emitc::CmpOp::create(builder, op.getType(),
                              predicates[size_t(op.getPredicate())], left,
                              right);
}

FailureOr<Value> FunctionConverter::convertArithmetic(Operation *op) {
  Type type = getCType(op->getResult(0).getType());
  unsigned width = IntegerBuilder::getWidth(op->getResult(0));
  auto binary = [&]<typename Op>(Op /*kind*/) {
    return apply<Op>(get(op->getOperand(0)), get(op->getOperand(1)));
  };
  return TypeSwitch<Operation *, FailureOr<Value>>(op)
      .Case([&](arith::ConstantOp constant) {
        return literal(cast<IntegerAttr>(constant.getValue()).getValue(), type);
      })
      .Case([&](arith::AddIOp) { return wrap(binary(emitc::AddOp()), width); })
      .Case([&](arith::SubIOp) { return wrap(binary(emitc::SubOp()), width); })
      .Case([&](arith::MulIOp) { return wrap(binary(emitc::MulOp()), width); })
      .Case([&](arith::AndIOp) { return binary(emitc::BitwiseAndOp()); })
      .Case([&](arith::OrIOp) { return binary(emitc::BitwiseOrOp()); })
      .Case([&](arith::XOrIOp) { return binary(emitc::BitwiseXorOp()); })
      .Case([&](arith::ShLIOp) {
        return wrap(binary(emitc::BitwiseLeftShiftOp()), width);
      })
      .Case(
          [&](arith::ShRUIOp) { return binary(emitc::BitwiseRightShiftOp()); })
      .Case([&](arith::ShRSIOp shift) {
        Value amount = get(shift.getRhs());
        Value biased =
            apply<emitc::BitwiseRightShiftOp>(bias(shift.getLhs()), amount);
        Value excess =
            apply<emitc::BitwiseRightShiftOp>(signBit(shift.getLhs()), amount);
        return wrap(apply<emitc::SubOp>(biased, excess), width);
      })
      .Case([&](arith::ExtUIOp extend) {
        return castTo(get(extend.getIn()), type);
      })
      .Case([&](arith::ExtSIOp extend) {
        Value biased = castTo(bias(extend.getIn()), type);
        Value excess = literal(
            APInt::getSignMask(IntegerBuilder::getWidth(extend.getIn())), type);
        return wrap(apply<emitc::SubOp>(biased, excess), width);
      })
      .Case([&](arith::TruncIOp truncate) {
        return castTo(wrap(get(truncate.getIn()), width), type);
      })
      .Case([&](arith::CmpIOp test) { return convertComparison(test); })
      .Case([&](arith::SelectOp choice) -> Value {
        return emitc::ConditionalOp::create(
            builder, type, get(choice.getCondition()),
            get(choice.getTrueValue()), get(choice.getFalseValue()));
      })
      .Default([&](Operation *) {
        return op->emitOpError("cannot be turned into C");
      });
}

Value FunctionConverter::convertCall(func::CallOp op) {
  // Where the program touches state, say which line of the source it is.
  std::string place =
      llvm::sys::path::filename(formatLocation(op.getLoc())).str();
  if (llvm::any_of(op.getOperandTypes(), llvm::IsaPred<state::RefType>) &&
      !place.empty() && place != std::exchange(lastComment, place))
    emitc::VerbatimOp::create(builder, "/* " + toCommentText(place) + " */");

  SmallVector<Type, 1> results;
  if (!op->use_empty())
    results.push_back(getCType(op.getType(0)));
  auto call = emitc::CallOpaqueOp::create(
      builder, results, op.getCallee(),
      llvm::map_to_vector(op.getOperands(),
                          [&](Value operand) { return get(operand); }));
  return results.empty() ? Value() : call.getResult(0);
}

/// The emitter assigns a block's arguments one after another, so one that is
/// passed to another must be copied first.
SmallVector<Value> FunctionConverter::getBranchOperands(Block *destination,
                                                        ValueRange operands) {
  return llvm::map_to_vector(operands, [&](Value operand) -> Value {
    Value value = get(operand);
    auto argument = dyn_cast<BlockArgument>(value);
    if (argument && argument.getOwner() == values.lookup(destination))
      return emitc::CastOp::create(builder, value.getType(), value);
    return value;
  });
}

FailureOr<Value> FunctionConverter::convertOp(Operation *op) {
  if (isa_and_present<arith::ArithDialect>(op->getDialect()))
    return convertArithmetic(op);
  auto call = dyn_cast<func::CallOp>(op);
  if (call && call.getCallee() == "vela_fork")
    return emitError(op->getLoc(), "copying a packet, for multicast or a "
                                   "clone, is not supported on a card");
  if (call)
    return convertCall(call);
  if (auto ref = dyn_cast<state::RefOp>(op))
    return Value(
        emitc::LiteralOp::create(builder, getCType(ref.getType()),
                                 StringRef(storage.get(ref).symbol).upper()));
  if (auto jump = dyn_cast<cf::BranchOp>(op)) {
    cf::BranchOp::create(
        builder, values.lookup(jump.getDest()),
        getBranchOperands(jump.getDest(), jump.getDestOperands()));
  } else if (auto fork = dyn_cast<cf::CondBranchOp>(op)) {
    auto ifTrue =
        getBranchOperands(fork.getTrueDest(), fork.getTrueDestOperands());
    auto ifFalse =
        getBranchOperands(fork.getFalseDest(), fork.getFalseDestOperands());
    cf::CondBranchOp::create(builder, get(fork.getCondition()),
                             values.lookup(fork.getTrueDest()), ifTrue,
                             values.lookup(fork.getFalseDest()), ifFalse);
  } else if (isa<func::ReturnOp>(op)) {
    emitc::ReturnOp::create(
        builder, op->getNumOperands() == 0 ? Value() : get(op->getOperand(0)));
  } else {
    return op->emitOpError("cannot be turned into C");
  }
  return Value();
}

LogicalResult FunctionConverter::convert() {
  auto convertTypes = [&](TypeRange types) {
    return llvm::map_to_vector(types,
                               [&](Type type) { return getCType(type); });
  };
  auto converted = emitc::FuncOp::create(
      builder, function.getName(),
      builder.getFunctionType(convertTypes(function.getArgumentTypes()),
                              convertTypes(function.getResultTypes())));
  llvm::ReversePostOrderTraversal<Block *> order(&function.front());
  for (Block *block : order) {
    Block *twin = builder.createBlock(
        &converted.getBody(), converted.end(),
        convertTypes(block->getArgumentTypes()),
        llvm::map_to_vector(block->getArguments(),
                            [](Value argument) { return argument.getLoc(); }));
    values.map(block, twin);
    values.map(block->getArguments(), twin->getArguments());
  }
  builder.setInsertionPointToEnd(&converted.front());
  for (Value argument : function.getArguments())
    if (argument.use_empty())
      emitc::VerbatimOp::create(builder, "(void){};", get(argument));
  for (Block *block : order) {
    builder.setInsertionPointToEnd(values.lookup(block));
    for (Operation &op : *block) {
      builder.setLoc(op.getLoc());
      FailureOr<Value> result = convertOp(&op);
      if (failed(result))
        return failure();
      if (!*result)
        continue;
      values.map(op.getResult(0), *result);
      // An extension may take no C, and its operand then stands for it.
      offerSourceName(*result, getSourceName(op.getResult(0)));
    }
  }
  return success();
}

namespace {
class ConvertRuntimeToEmitCPass
    : public vela::impl::ConvertRuntimeToEmitCBase<ConvertRuntimeToEmitCPass> {
  void runOnOperation() override {
    RuntimeStorage storage(getOperation());
    auto functions = llvm::to_vector(getOperation().getOps<func::FuncOp>());
    for (func::FuncOp function : functions)
      if (!function.isExternal() &&
          failed(FunctionConverter(function, storage).convert()))
        return signalPassFailure();
    for (func::FuncOp function : functions)
      function.erase();
  }
};
} // namespace
