#include "Stages.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace mlir::arith;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

/// Room for the product of the two widest fields. p4c masks anything wider.
constexpr unsigned maxExactWidth = 2 * trace::maxNumberBits + 2;
/// Stands for any width beyond that.
constexpr unsigned unbounded = maxExactWidth + 1;

static unsigned getWidthAs(const Number &number, bool isSigned) {
  return std::min(number.width + (isSigned && !number.isSigned), unbounded);
}

/// The narrowest kind of number that holds both.
static Number getCommonKind(const Number &left, const Number &right) {
  bool isSigned = left.isSigned || right.isSigned;
  return {std::max(getWidthAs(left, isSigned), getWidthAs(right, isSigned)),
          isSigned, nullptr};
}

static Value build(SwitchBuilder &builder, const Number &number,
                   unsigned width) {
  return builder.resize(number.buildLowBits(std::min(width, number.width)),
                        width, number.isSigned);
}

static Number fromValue(SwitchBuilder &builder, Value value,
                        bool isSigned = false) {
  return {IntegerBuilder::getWidth(value), isSigned,
          [&builder, value](unsigned width) {
            return builder.resize(value, width);
          }};
}

static Value buildExactly(SwitchBuilder &builder, const JsonReader &json,
                          const Number &number, unsigned width) {
  if (width > maxExactWidth)
    json.fail("this needs more than " + Twine(maxExactWidth) + " bits");
  return build(builder, number, width);
}

static Value buildExactly(SwitchBuilder &builder, const JsonReader &json,
                          const Number &number) {
  return buildExactly(builder, json, number, number.width);
}

JsonReader p4::unwrap(JsonReader json) {
  while (!json.hasFailed() && !json["op"] &&
         json["type"].getValue() == "expression")
    json = json["value"];
  return json;
}

Value p4::evaluate(SwitchBuilder &builder, const JsonReader &json,
                   unsigned width) {
  return build(builder, readNumber(builder, json), width);
}

Value p4::evaluateCondition(SwitchBuilder &builder, const JsonReader &json) {
  Value value = buildExactly(builder, json, readNumber(builder, json));
  return IntegerBuilder::getWidth(value) == 1
             ? value
             : builder.compare(Predicate::ne, value, 0);
}

static Value buildCount(SwitchBuilder &builder, const JsonReader &json,
                        const Number &number) {
  unsigned width = std::max(number.width, 32U);
  Value value = buildExactly(builder, json, number, width);
  if (width > 32)
    value = builder.select(builder.compare(Predicate::ugt, value, UINT32_MAX),
                           builder.constant(width, UINT32_MAX), value);
  return builder.resize(value, 32);
}

Value p4::evaluateCount(SwitchBuilder &builder, const JsonReader &json) {
  return buildCount(builder, json, readNumber(builder, json));
}

/// For operations whose low bits depend only on their operands' low bits.
template <typename Op>
static Number combine(SwitchBuilder &builder, Number kind, Number left,
                      Number right) {
  kind.width = std::min(kind.width, unbounded);
  kind.buildLowBits = [&builder, left = std::move(left),
                       right = std::move(right)](unsigned width) {
    Value first = build(builder, left, width);
    return builder.apply<Op>(first, build(builder, right, width));
  };
  return kind;
}

template <typename Op>
static Value shift(SwitchBuilder &builder, Value value, Value amount) {
  unsigned width = IntegerBuilder::getWidth(value);
  Value isWithin = builder.compare(Predicate::ult, amount, width);
  Value bounded = builder.resize(
      builder.select(isWithin, amount, builder.i32(width - 1)), width);
  Value shifted = builder.apply<Op>(value, bounded);
  return std::is_same_v<Op, ShRSIOp>
             ? shifted
             : builder.select(isWithin, shifted, builder.constant(width, 0));
}

static Number shiftLeft(SwitchBuilder &builder, const JsonReader &json,
                        Number left, const Number &right) {
  Value amount = buildCount(builder, json, right);
  uint64_t most = llvm::maxUIntN(std::min(right.width, 32U));
  if (std::optional<APInt> known = IntegerBuilder::getConstant(amount))
    most = known->getZExtValue();
  Number result{unsigned(std::min<uint64_t>(left.width + most, unbounded)),
                left.isSigned, nullptr};
  result.buildLowBits = [&builder, left = std::move(left),
                         amount](unsigned width) {
    return shift<ShLIOp>(builder, build(builder, left, width), amount);
  };
  return result;
}

static Number shiftRight(SwitchBuilder &builder, const JsonReader &json,
                         const Number &left, const Number &right) {
  Value value = buildExactly(builder, json, left);
  Value amount = buildCount(builder, json, right);
  return fromValue(builder,
                   left.isSigned ? shift<ShRSIOp>(builder, value, amount)
                                 : shift<ShRUIOp>(builder, value, amount),
                   left.isSigned);
}

static Number convert(SwitchBuilder &builder, const JsonReader &json,
                      StringRef op, Number number, const Number &bits) {
  uint64_t width = IntegerBuilder::getConstant(buildCount(builder, json, bits))
                       .value_or(APInt())
                       .getZExtValue();
  if (width == 0 || width > trace::maxNumberBits) {
    json.fail("expected a constant width of up to " +
              Twine(trace::maxNumberBits));
    return number;
  }
  Number result{unsigned(width), op != "usat_cast", nullptr};
  if (op == "two_comp_mod") {
    result.buildLowBits = [&builder, number = std::move(number)](unsigned low) {
      return build(builder, number, low);
    };
    return result;
  }
  unsigned room = std::max(getWidthAs(number, true), result.width + 1);
  Value value = buildExactly(builder, json, number, room);
  APInt most = APInt::getLowBitsSet(room, result.width - result.isSigned);
  for (const auto &[predicate, bound] :
       {std::pair(Predicate::sgt, most),
        std::pair(Predicate::slt,
                  result.isSigned ? ~most : APInt::getZero(room))}) {
    Value limit = builder.constant(bound);
    value =
        builder.select(builder.compare(predicate, value, limit), limit, value);
  }
  return fromValue(builder, builder.resize(value, result.width),
                   result.isSigned);
}

/// For operations that need the whole of both operands.
static Value buildComparisonOrDivision(SwitchBuilder &builder,
                                       const JsonReader &json, StringRef op,
                                       const Number &left,
                                       const Number &right) {
  Number kind = getCommonKind(left, right);
  Value first = buildExactly(builder, json, left, kind.width);
  Value second = buildExactly(builder, json, right, kind.width);
  auto predicate =
      StringSwitch<std::optional<Predicate>>(op)
          .Case("==", Predicate::eq)
          .Case("!=", Predicate::ne)
          .Case("<", kind.isSigned ? Predicate::slt : Predicate::ult)
          .Case("<=", kind.isSigned ? Predicate::sle : Predicate::ule)
          .Case(">", kind.isSigned ? Predicate::sgt : Predicate::ugt)
          .Case(">=", kind.isSigned ? Predicate::sge : Predicate::uge)
          .Default(std::nullopt);
  if (predicate)
    return builder.compare(*predicate, first, second);
  if ((op != "/" && op != "%") || kind.isSigned)
    json.fail("the operation '" + op + "' is not supported");
  return op == "/" ? builder.apply<DivUIOp>(first, second)
                   : builder.apply<RemUIOp>(first, second);
}

static Number readBinary(SwitchBuilder &builder, const JsonReader &json,
                         StringRef op) {
  Number left = readNumber(builder, json["left"]);
  Number right = readNumber(builder, json["right"]);
  Number kind = getCommonKind(left, right);
  decltype(&combine<AddIOp>) combiner = nullptr;
  if (op == "+" || op == "-") {
    kind = {kind.width + 1, kind.isSigned || op == "-", nullptr};
    combiner = op == "+" ? combine<AddIOp> : combine<SubIOp>;
  } else if (op == "*") {
    kind.width =
        getWidthAs(left, kind.isSigned) + getWidthAs(right, kind.isSigned);
    combiner = combine<MulIOp>;
  } else if (op == "&") {
    for (const Number *mask : {&left, &right})
      if (!mask->isSigned)
        kind = {std::min(kind.width, mask->width), false, nullptr};
    combiner = combine<AndIOp>;
  } else if (op == "|" || op == "^") {
    combiner = op == "|" ? combine<OrIOp> : combine<XOrIOp>;
  }
  if (combiner)
    return combiner(builder, kind, std::move(left), std::move(right));
  if (op == "<<")
    return shiftLeft(builder, json, std::move(left), right);
  if (op == ">>")
    return shiftRight(builder, json, left, right);
  if (op == "two_comp_mod" || op == "sat_cast" || op == "usat_cast")
    return convert(builder, json, op, std::move(left), right);
  return fromValue(builder,
                   buildComparisonOrDivision(builder, json, op, left, right));
}

static Number readConditional(SwitchBuilder &builder, const JsonReader &json) {
  Value condition = evaluateCondition(builder, json["cond"]);
  Number left = readNumber(builder, json["left"]);
  Number right = readNumber(builder, json["right"]);
  Number result = getCommonKind(left, right);
  result.buildLowBits = [&builder, condition, left = std::move(left),
                         right = std::move(right)](unsigned width) {
    Value ifTrue = build(builder, left, width);
    return builder.select(condition, ifTrue, build(builder, right, width));
  };
  return result;
}

static Value buildValidity(SwitchBuilder &builder, const JsonReader &json) {
  Variable isValid;
  builder.store(isValid, 0);
  chooseHeaders(builder, json).forChosen(builder, [&](const HeaderGroup &all) {
    for (Header *header : all) {
      Value before = builder.load(isValid);
      builder.store(isValid,
                    builder.apply<OrIOp>(before, builder.load(header->valid)));
    }
  });
  return builder.load(isValid);
}

/// Null if `op` is not one whose result is a plain unsigned value.
static Value buildTest(SwitchBuilder &builder, const JsonReader &json,
                       StringRef op) {
  if (op == "d2b" || op == "b2d")
    return evaluateCondition(builder, json["right"]);
  if (op == "not")
    return builder.negate(evaluateCondition(builder, json["right"]));
  if (op == "and" || op == "or") {
    Value left = evaluateCondition(builder, json["left"]);
    Value right = evaluateCondition(builder, json["right"]);
    return op == "and" ? builder.apply<AndIOp>(left, right)
                       : builder.apply<OrIOp>(left, right);
  }
  if (op == "valid" || op == "valid_union")
    return buildValidity(builder, json["right"]);
  if (op == "size_stack" || op == "last_stack_index")
    return builder.apply<SubIOp>(
        builder.load(builder.program.stacks[json["right"]["value"]].next),
        op == "last_stack_index");
  return nullptr;
}

static Number readOperation(SwitchBuilder &builder, const JsonReader &json) {
  std::string op = json["op"].getString();
  if (Value value = buildTest(builder, json, op))
    return fromValue(builder, value);
  if (op == "access_field")
    return readField(builder, json);
  if (op == "?")
    return readConditional(builder, json);
  if (json["left"] || (op != "~" && op != "-"))
    return readBinary(builder, json, op);
  // Both ~x and -x are a constant minus x.
  Number operand = readNumber(builder, json["right"]);
  Number kind{operand.width + 1, true, nullptr};
  return combine<SubIOp>(
      builder, kind, fromValue(builder, builder.constant(1, op == "~"), true),
      std::move(operand));
}

Number p4::readNumber(SwitchBuilder &builder, const JsonReader &wrapped) {
  JsonReader json = unwrap(wrapped);
  if (json.hasFailed())
    return fromValue(builder, builder.constant(1, 0));
  if (json["op"])
    return readOperation(builder, json);
  std::string type = json["type"].getString();
  JsonReader value = json["value"];
  if (type == "hexstr") {
    APInt number = readHex(value);
    bool isSigned = number.isNegative();
    if (!isSigned)
      number = number.zextOrTrunc(std::max(number.getActiveBits(), 1U));
    return fromValue(builder, builder.constant(number), isSigned);
  }
  if (type == "bool")
    return fromValue(builder, builder.constant(1, value.getBool()));
  if (type == "lookahead")
    return fromValue(builder, buildLookahead(builder, value));
  if (type != "runtime_data" && type != "local")
    return readField(builder, json);
  if (value.getUnsigned() < builder.arguments.size())
    return fromValue(builder, builder.arguments[value.getUnsigned()]);
  value.fail("the action has no such parameter");
  return fromValue(builder, builder.constant(1, 0));
}
