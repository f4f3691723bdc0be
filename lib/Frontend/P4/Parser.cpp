#include "Stages.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

static Value getErrorCode(SwitchBuilder &builder, StringRef name) {
  uint64_t unused = 1;
  for (const JsonReader &error :
       builder.program.root["errors"].getOptionalItems()) {
    std::vector<JsonReader> parts = readTuple(error, 2);
    uint64_t code = parts[1].getUnsigned(INT32_MAX);
    if (parts[0].getString() == name)
      return builder.i32(int64_t(code));
    unused = std::max(unused, code + 1);
  }
  return builder.i32(name == "NoError" ? 0 : int64_t(unused));
}

static void rejectWith(SwitchBuilder &builder, Value condition, Value code) {
  builder.branch(condition, [&] {
    builder.store(builder.program.getStandard("parser_error"), code);
    builder.jump(builder.exit);
  });
}

void p4::rejectIf(SwitchBuilder &builder, Value condition, StringRef error) {
  if (IntegerBuilder::getConstant(condition) != APInt::getZero(1))
    rejectWith(builder, condition, getErrorCode(builder, error));
}

/// Gives the offset of the next `bytes` bytes, having checked that they exist.
static Value require(SwitchBuilder &builder, Value bytes) {
  Value offset = builder.load(builder.parsedBytes);
  Value end = builder.apply<arith::AddIOp>(offset, bytes);
  rejectIf(builder, builder.compare(Predicate::ugt, end, builder.getLength()),
           "PacketTooShort");
  return offset;
}

Value p4::buildLookahead(SwitchBuilder &builder, const JsonReader &json) {
  std::vector<JsonReader> parts = readTuple(json, 2);
  auto firstBit = unsigned(parts[0].getUnsigned(1 << 24));
  unsigned width = readWidth(parts[1]);
  if (!builder.isInParser) {
    json.fail("only a parser can look ahead");
    return builder.constant(width, 0);
  }
  Value offset =
      require(builder, builder.i32(llvm::divideCeil(firstBit + width, 8)));
  return builder.loadBits(offset, firstBit, width);
}

static Value evaluateBytes(SwitchBuilder &builder, const JsonReader &json) {
  Value bits = evaluateCount(builder, json);
  rejectIf(
      builder,
      builder.compare(Predicate::ne, builder.apply<arith::AndIOp>(bits, 7), 0),
      "ParserInvalidArgument");
  return builder.apply<arith::ShRUIOp>(bits, 3);
}

static void extractHeader(SwitchBuilder &builder, Header &header,
                          Value varbitBytes) {
  Value bytes = builder.apply<arith::AddIOp>(varbitBytes, header.fixedBytes);
  Value offset = require(builder, bytes);
  if (Field *varbit = header.getVarbit())
    rejectIf(builder,
             builder.compare(Predicate::ugt, varbitBytes, varbit->maxBytes),
             "HeaderTooShort");
  unsigned bit = 0;
  for (Field &field : header.fields) {
    if (field.maxBytes == 0) {
      builder.store(field, builder.loadBits(offset, bit, field.width));
      bit += field.width;
      continue;
    }
    Value start = builder.apply<arith::AddIOp>(offset, bit / 8);
    builder.store(field, builder.concatenate({start, varbitBytes}));
    offset = builder.apply<arith::AddIOp>(offset, varbitBytes);
  }
  header.isExtracted = true;
  markValid(builder, header);
  builder.add(builder.parsedBytes, bytes);
}

static void buildExtract(SwitchBuilder &builder, const JsonReader &target,
                         const JsonReader *varbitBits) {
  std::string type = target["type"].getString();
  Stack *stack = nullptr;
  Choice<Header *> choice;
  if (type == "stack" || type == "union_stack") {
    std::vector<JsonReader> names = type == "stack"
                                        ? std::vector{target["value"]}
                                        : readTuple(target["value"], 2);
    stack = &builder.program.stacks[names[0]];
    Value next = builder.load(stack->next);
    rejectIf(
        builder,
        builder.compare(Predicate::uge, next, int64_t(stack->elements.size())),
        "StackOutOfBounds");
    choice =
        chooseInStack(*stack, next, names.size() == 2 ? &names[1] : nullptr);
  } else {
    choice.candidates = {&builder.program.headers[target["value"]]};
  }
  Value bytes =
      varbitBits ? evaluateBytes(builder, *varbitBits) : builder.i32(0);
  choice.forChosen(builder, [&](Header *header) {
    if (header->isMetadata || !header->getVarbit() != !varbitBits)
      target.fail("this header cannot be extracted in this way");
    extractHeader(builder, *header, bytes);
  });
  if (stack)
    builder.add(stack->next, builder.i32(1));
}

static void buildOperation(SwitchBuilder &builder, const JsonReader &json) {
  builder.locate(json);
  std::string op = json["op"].getString();
  auto take = [&](size_t count) {
    return readTuple(json["parameters"], count);
  };
  if (op == "extract") {
    buildExtract(builder, take(1)[0], nullptr);
  } else if (op == "extract_VL") {
    buildExtract(builder, take(2)[0], &take(2)[1]);
  } else if (op == "verify") {
    Value fails = builder.negate(evaluateCondition(builder, take(2)[0]));
    rejectWith(builder, fails, evaluate(builder, take(2)[1], 32));
  } else if (op == "advance") {
    Value bytes = evaluateBytes(builder, take(1)[0]);
    require(builder, bytes);
    builder.add(builder.parsedBytes, bytes);
  } else {
    buildPrimitives(builder, op == "primitive" ? take(1) : std::vector{json});
  }
}

/// The part of `whole` for each field of `key`; the first field's is highest.
static SmallVector<APInt> splitLikeKey(const APInt &whole, ArrayRef<Value> key,
                                       unsigned alignment) {
  SmallVector<APInt> parts;
  unsigned lowest = 0;
  for (Value field : llvm::reverse(key)) {
    unsigned width = IntegerBuilder::getWidth(field);
    parts.insert(parts.begin(),
                 whole.sextOrTrunc(lowest + width).extractBits(width, lowest));
    lowest += llvm::alignTo(width, alignment);
  }
  return parts;
}

static Value isTaken(SwitchBuilder &builder, const JsonReader &transition,
                     ArrayRef<Value> key) {
  JsonReader value = transition["value"];
  if (transition["type"].getValue() == "default" ||
      value.getValue() == "default")
    return builder.constant(1, 1);
  SmallVector<APInt> masks = splitLikeKey(
      transition["mask"] ? readHex(transition["mask"]) : APInt::getAllOnes(1),
      key, 8);
  auto matches = [&](ArrayRef<APInt> values) {
    Value all = builder.constant(1, 1);
    for (auto [field, wanted, mask] : llvm::zip(key, values, masks)) {
      Value masked =
          builder.apply<arith::AndIOp>(field, builder.constant(mask));
      all = builder.apply<arith::AndIOp>(
          builder.compare(Predicate::eq, masked,
                          builder.constant(wanted & mask)),
          all);
    }
    return all;
  };
  // A transition pads each field to bytes, and a value set does not.
  if (transition["type"].getValue() != "parse_vset")
    return matches(splitLikeKey(readHex(value), key, 8));
  Value any = builder.constant(1, 0);
  for (const APInt &member : builder.program.valueSets[value].values)
    any =
        builder.apply<arith::OrIOp>(matches(splitLikeKey(member, key, 1)), any);
  return any;
}

void p4::buildParser(SwitchBuilder &builder) {
  JsonReader parser = readTuple(builder.program.root["parsers"], 1)[0];
  builder.locate(parser);
  builder.exit = builder.makeBlock();
  builder.isInParser = true;
  std::vector<JsonReader> states = parser["parse_states"].getItems();
  llvm::StringMap<Block *> blocks;
  for (const JsonReader &state : states)
    if (!blocks.try_emplace(state["name"].getString(), builder.makeBlock())
             .second)
      state.fail("another state has this name");
  auto getState = [&](const JsonReader &name) {
    Block *block = name ? blocks.lookup(name.getString()) : builder.exit;
    if (!block)
      name.fail("there is no such state");
    return block ? block : builder.exit;
  };

  builder.store(builder.program.getStandard("parser_error"),
                getErrorCode(builder, "NoError"));
  builder.jump(getState(parser["init_state"]));
  for (const JsonReader &state : states) {
    if (state.hasFailed())
      break;
    builder.continueIn(getState(state["name"]));
    builder.locate(state);
    for (const JsonReader &operation : state["parser_ops"].getItems())
      buildOperation(builder, operation);
    IntegerBuilder::Values key;
    for (const JsonReader &part : state["transition_key"].getItems()) {
      Number number = readNumber(builder, part);
      key.push_back(number.buildLowBits(number.width));
    }
    for (const JsonReader &transition : state["transitions"].getItems())
      builder.jumpIf(isTaken(builder, transition, key),
                     getState(transition["next_state"]));
    builder.jump(builder.exit);
  }
  builder.isInParser = false;
  builder.continueIn(builder.exit);
}
