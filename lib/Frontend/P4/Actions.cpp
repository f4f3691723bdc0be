// The primitives that actions are made of.

#include "Stages.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;
using Parameters = ArrayRef<JsonReader>;

static void assign(SwitchBuilder &builder, Parameters given) {
  assignField(builder, given[0], [&](unsigned width) {
    return evaluate(builder, given[1], width);
  });
}

static void assignValue(SwitchBuilder &builder, const JsonReader &field,
                        Value value) {
  assignField(builder, field, [&](unsigned) { return value; });
}

static void drop(SwitchBuilder &builder, Parameters) {
  builder.store(builder.program.getStandard("egress_spec"), dropPort);
  builder.store(builder.program.getStandard("mcast_grp"), 0);
}

/// `value` modulo `bound`, where a bound of zero counts as one.
static Value reduce(SwitchBuilder &builder, Value value, Value bound) {
  std::optional<APInt> known = IntegerBuilder::getConstant(bound);
  unsigned width = std::max(IntegerBuilder::getWidth(value),
                            known ? known->getActiveBits()
                                  : IntegerBuilder::getWidth(bound));
  value = builder.resize(value, width);
  if (known && known->isPowerOf2())
    return builder.apply<arith::AndIOp>(
        value, builder.constant((*known - 1).zextOrTrunc(width)));
  return builder.apply<arith::RemUIOp>(
      value, builder.apply<arith::MaxUIOp>(builder.resize(bound, width), 1));
}

static void assignHash(SwitchBuilder &builder, Parameters given) {
  Value hash =
      buildCalculation(builder, findItem(builder.program.root["calculations"],
                                         given[2]["value"]));
  Number bound = readNumber(builder, given[3]);
  Value reduced =
      reduce(builder, hash, bound.buildLowBits(std::min(bound.width, 64U)));
  assignField(builder, given[0], [&](unsigned width) {
    Value base = evaluate(builder, given[1], width);
    return builder.apply<arith::AddIOp>(builder.resize(reduced, width), base);
  });
}

static void assignRandom(SwitchBuilder &builder, Parameters given) {
  Value low = evaluate(builder, given[1], 64);
  Value span = builder.apply<arith::AddIOp>(
      builder.apply<arith::SubIOp>(evaluate(builder, given[2], 64), low), 1);
  Value first = packet::RandomOp::create(builder, builder.frame);
  Value bits = builder.concatenate(
      {first, packet::RandomOp::create(builder, builder.frame)});
  Value reduced = reduce(builder, bits, span);
  Value offset =
      builder.select(builder.compare(Predicate::eq, span, 0), bits, reduced);
  assignValue(builder, given[0], builder.apply<arith::AddIOp>(low, offset));
}

template <Variable Requests::*Request>
static void request(SwitchBuilder &builder, Parameters given) {
  builder.store(
      builder.requests.*Request,
      builder.apply<arith::AddIOp>(evaluate(builder, given.back(), 32), 1));
}

static void requestClone(SwitchBuilder &builder, Parameters given) {
  builder.store(builder.requests.cloneSession,
                evaluate(builder, given[0], sessionBits));
  request<&Requests::cloneFields>(builder, given);
}

static void check(SwitchBuilder &builder, Parameters given) {
  builder.branch(builder.negate(evaluateCondition(builder, given[0])), [&] {
    packet::EventOp::create(builder, "fail an assertion");
    builder.finish(VELA_ABORTED);
  });
}

static void buildRead(SwitchBuilder &builder, Parameters given) {
  Extern &array = builder.program.registers[given[1]["value"]];
  assignValue(builder, given[0],
              readRegister(builder, array, evaluate(builder, given[2], 32)));
}

static void buildWrite(SwitchBuilder &builder, Parameters given) {
  writeRegister(builder, builder.program.registers[given[0]["value"]],
                evaluate(builder, given[1], 32), given[2]);
}

static void buildCount(SwitchBuilder &builder, Parameters given) {
  count(builder, builder.program.counters[given[0]["value"]],
        evaluate(builder, given[1], 32));
}

static void buildMeter(SwitchBuilder &builder, Parameters given) {
  Extern &array = builder.program.meters[given[0]["value"]];
  assignValue(builder, given[2],
              executeMeter(builder, array, evaluate(builder, given[1], 32)));
}

static void buildPrimitive(SwitchBuilder &builder, const JsonReader &json) {
  struct Primitive {
    size_t parameters;
    void (*build)(SwitchBuilder &, Parameters);
  };
  static const llvm::StringMap<Primitive> primitives{
      {"assign", {2, assign}},
      {"set", {2, assign}},
      {"modify_field", {2, assign}},
      {"modify_field_with_hash_based_offset", {4, assignHash}},
      {"modify_field_rng_uniform", {3, assignRandom}},
      {"drop", {0, drop}},
      {"mark_to_drop", {1, drop}},
      {"register_read", {3, buildRead}},
      {"register_write", {3, buildWrite}},
      {"count", {2, buildCount}},
      {"execute_meter", {3, buildMeter}},
      {"clone_ingress_pkt_to_egress", {2, requestClone}},
      {"clone_egress_pkt_to_egress", {2, requestClone}},
      {"resubmit", {1, request<&Requests::resubmitFields>}},
      {"recirculate", {1, request<&Requests::recirculateFields>}},
      {"truncate", {1, request<&Requests::truncatedLength>}},
      {"assert", {1, check}},
      {"assume", {1, check}},
  };
  std::string op = json["op"].getString();
  if (auto found = primitives.find(op); found != primitives.end())
    found->second.build(
        builder, readTuple(json["parameters"], found->second.parameters));
  else if (op == "exit")
    builder.jump(builder.exit);
  else if (op == "generate_digest")
    packet::EventOp::create(builder,
                            "would send a digest to the control plane");
  else if (op != "no_op" && op != "log_msg" &&
           !buildHeaderPrimitive(builder, json))
    json.fail("the primitive '" + op + "' is not supported");
}

void p4::buildPrimitives(SwitchBuilder &builder, Parameters primitives) {
  std::map<uint64_t, Block *> labels;
  auto getTarget = [&](const JsonReader &jump) -> Block * {
    bool isConditional = jump["op"].getValue() == "_jump_if_zero";
    if (!isConditional && jump["op"].getValue() != "_jump")
      return nullptr;
    JsonReader offset = readTuple(jump["parameters"], 1 + isConditional).back();
    Block *&label =
        labels[readHex(offset["value"]).getLimitedValue(primitives.size())];
    label = label ? label : builder.makeBlock();
    return label;
  };
  SmallVector<Block *> targets = llvm::map_to_vector(primitives, getTarget);
  for (size_t index = 0; index <= primitives.size(); ++index) {
    if (auto label = labels.find(index); label != labels.end()) {
      builder.jump(label->second);
      builder.continueIn(label->second);
    }
    if (index == primitives.size() || primitives[index].hasFailed())
      return;
    const JsonReader &json = primitives[index];
    builder.locate(json);
    if (!targets[index])
      buildPrimitive(builder, json);
    else if (json["op"].getValue() == "_jump")
      builder.jump(targets[index]);
    else
      builder.jumpIf(builder.negate(evaluateCondition(
                         builder, readTuple(json["parameters"], 2)[0])),
                     targets[index]);
  }
}
