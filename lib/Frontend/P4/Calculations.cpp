// Hashes and checksums.

#include "Stages.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace mlir::arith;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

namespace {
enum class Algorithm : uint8_t { Crc16, Crc32, Checksum, Identity };

/// Consecutive inputs that are all skipped if their header is not valid.
struct InputGroup {
  Header *header = nullptr;
  /// A field, a constant, or with neither, the payload.
  SmallVector<std::pair<Field *, Value>> inputs;
  unsigned fixedBits = 0;
  bool hasUnalignedBytes = false;
};

class Hasher {
public:
  /// Unless `isAligned`, where bytes begin is only known at run time.
  Hasher(SwitchBuilder &builder, Algorithm algorithm, bool isAligned)
      : builder(builder), algorithm(algorithm), isAligned(isAligned) {
    builder.store(state, algorithm == Algorithm::Crc32 ? -1 : 0);
    for (Variable *variable : {&isOdd, &byteCount, &pending, &pendingBits})
      builder.store(*variable, 0);
  }
  void add(const InputGroup &group);
  Value finish();

private:
  void addBytes(Value bytes);
  void addToChecksum(Value bytes);
  void addBits(Value bits);
  void addFrame(Value start, Value length);

  SwitchBuilder &builder;
  Algorithm algorithm;
  bool isAligned;
  Variable state{algorithm == Algorithm::Identity ? 64U : 32U};
  Variable isOdd;
  Variable byteCount{32};
  Variable pending{32};
  Variable pendingBits{32};
};
} // namespace

void Hasher::addToChecksum(Value bytes) {
  for (unsigned left = IntegerBuilder::getWidth(bytes); left > 0;) {
    unsigned width = std::min(left, 16U);
    left -= width;
    Value word = builder.apply<ShLIOp>(
        builder.resize(builder.extract(bytes, left, width), 16), 16 - width);
    Value odd = builder.load(isOdd);
    builder.add(state,
                builder.select(
                    odd, builder.createOrFold<packet::ByteSwapOp>(word), word));
    if (width == 8)
      builder.store(isOdd, builder.negate(odd));
  }
}

void Hasher::addBytes(Value bytes) {
  if (algorithm == Algorithm::Checksum) {
    addToChecksum(bytes);
    return;
  }
  for (unsigned left = IntegerBuilder::getWidth(bytes); left > 0; left -= 8) {
    Value byte = builder.extract(bytes, left - 8, 8);
    Value before = builder.load(state);
    if (algorithm != Algorithm::Identity) {
      builder.store(state, packet::CrcOp::create(builder, before, byte,
                                                 algorithm == Algorithm::Crc32
                                                     ? 0xedb88320
                                                     : 0xa001));
      continue;
    }
    Value hasRoom = builder.compare(Predicate::ult, builder.load(byteCount), 8);
    Value shifted = builder.apply<ShLIOp>(before, 8);
    Value after = builder.apply<OrIOp>(shifted, builder.resize(byte, 64));
    builder.store(state, builder.select(hasRoom, after, before));
    builder.add(byteCount, builder.i32(1));
  }
}

void Hasher::addBits(Value bits) {
  unsigned left = IntegerBuilder::getWidth(bits);
  if (isAligned) {
    unsigned padded = llvm::alignTo(left, 8);
    addBytes(
        builder.apply<ShLIOp>(builder.resize(bits, padded), padded - left));
    return;
  }
  while (left > 0) {
    unsigned width = std::min(left, 8U);
    left -= width;
    Value piece = builder.resize(builder.extract(bits, left, width), 32);
    Value all = builder.apply<OrIOp>(
        builder.apply<ShLIOp>(builder.load(pending), width), piece);
    Value count = builder.apply<AddIOp>(builder.load(pendingBits), width);
    Value spare = builder.apply<AndIOp>(count, 7);
    builder.store(pending, all);
    builder.store(pendingBits, spare);
    builder.branch(builder.compare(Predicate::uge, count, 8), [&] {
      addBytes(builder.resize(builder.apply<ShRUIOp>(all, spare), 8));
    });
  }
}

static Value foldCarries(SwitchBuilder &builder, Value sum) {
  Value carries = builder.apply<ShRUIOp>(sum, 16);
  return builder.apply<AddIOp>(builder.apply<AndIOp>(sum, 0xffff), carries);
}

void Hasher::addFrame(Value start, Value length) {
  builder.repeat(length, [&](Value index) {
    addBits(builder.loadBits(builder.apply<AddIOp>(start, index), 0, 8));
    if (algorithm == Algorithm::Checksum)
      builder.store(state, foldCarries(builder, builder.load(state)));
  });
}

void Hasher::add(const InputGroup &group) {
  IntegerBuilder::Values run;
  unsigned runBits = 0;
  auto flush = [&] {
    if (!run.empty())
      addBits(builder.concatenate(run));
    run.clear();
    runBits = 0;
  };
  for (auto [field, constant] : group.inputs) {
    if (constant || (field && field->maxBytes == 0)) {
      run.insert(run.begin(), field ? builder.load(*field) : constant);
      runBits += IntegerBuilder::getWidth(run.front());
      if (runBits % 16 == 0)
        flush();
      continue;
    }
    flush();
    if (field) {
      auto [start, length] = getVarbitBytes(builder, *field);
      addFrame(start, length);
    } else {
      Value start = builder.load(builder.parsedBytes);
      addFrame(start, builder.apply<SubIOp>(builder.getLength(), start));
    }
  }
  flush();
}

Value Hasher::finish() {
  // Seven zeros complete a byte only if one has been begun.
  if (!isAligned)
    addBits(builder.constant(7, 0));
  Value result = builder.load(state);
  if (algorithm == Algorithm::Checksum)
    result = foldCarries(builder, foldCarries(builder, result));
  if (algorithm == Algorithm::Checksum || algorithm == Algorithm::Crc32)
    result = builder.negate(result);
  bool isShort =
      algorithm == Algorithm::Checksum || algorithm == Algorithm::Crc16;
  return isShort ? builder.resize(result, 16) : result;
}

static std::vector<InputGroup> readInputs(SwitchBuilder &builder,
                                          const JsonReader &json) {
  std::vector<InputGroup> groups;
  auto add = [&](Header *header, Field *field, Value constant) {
    header = header && !header->isMetadata ? header : nullptr;
    if (groups.empty() || groups.back().header != header)
      groups.emplace_back().header = header;
    InputGroup &group = groups.back();
    group.inputs.emplace_back(field, constant);
    if (constant || (field && field->maxBytes == 0))
      group.fixedBits +=
          field ? field->width : IntegerBuilder::getWidth(constant);
    else
      group.hasUnalignedBytes |= group.fixedBits % 8 != 0;
  };
  Program &program = builder.program;
  for (const JsonReader &input : json.getItems()) {
    std::string type = input["type"].getString();
    if (type == "field") {
      Header &header = program.headers[readTuple(input["value"], 2)[0]];
      Field &field = program.getField(input["value"]);
      add(&header, &field, nullptr);
    } else if (type == "header") {
      Header &header = program.headers[input["value"]];
      for (Field &field : header.fields)
        add(&header, &field, nullptr);
    } else if (type == "payload") {
      add(nullptr, nullptr, nullptr);
    } else {
      add(nullptr, nullptr,
          evaluate(builder, input, readWidth(input["bitwidth"])));
    }
  }
  return groups;
}

Value p4::buildCalculation(SwitchBuilder &builder, const JsonReader &json) {
  std::string name = json["algo"].getString();
  if (name == "random")
    return packet::RandomOp::create(builder, builder.frame);
  auto algorithm = StringSwitch<std::optional<Algorithm>>(name)
                       .Cases({"crc16", "crc16_custom"}, Algorithm::Crc16)
                       .Cases({"crc32", "crc32_custom"}, Algorithm::Crc32)
                       .Cases({"csum16", "cksum16"}, Algorithm::Checksum)
                       .Case("identity", Algorithm::Identity)
                       .Default(std::nullopt);
  if (!algorithm) {
    json.fail("the hash algorithm '" + name + "' is not supported");
    return builder.i32(0);
  }
  std::vector<InputGroup> groups = readInputs(builder, json["input"]);
  Hasher hasher(builder, *algorithm, llvm::all_of(groups, [&](auto &group) {
                  return !group.hasUnalignedBytes &&
                         (group.fixedBits % 8 == 0 || &group == &groups.back());
                }));
  for (const InputGroup &group : groups)
    builder.branch(group.header ? builder.load(group.header->valid)
                                : builder.constant(1, 1),
                   [&] { hasher.add(group); });
  return hasher.finish();
}

/// Calls `use` with the field and the value of each checksum that has `flag`.
static void forEachChecksum(SwitchBuilder &builder, StringRef flag,
                            function_ref<void(Field &, Value)> use) {
  Program &program = builder.program;
  for (const JsonReader &json : program.root["checksums"].getOptionalItems()) {
    if (json[flag] && !json[flag].getBool())
      continue;
    builder.locate(json);
    Value applies =
        builder.load(program.headers[readTuple(json["target"], 2)[0]].valid);
    if (json["if_cond"])
      applies = builder.apply<AndIOp>(
          applies, evaluateCondition(builder, json["if_cond"]));
    builder.branch(applies, [&] {
      Field &field = program.getField(json["target"]);
      Value value = buildCalculation(
          builder, findItem(program.root["calculations"], json["calculation"]));
      use(field, builder.resize(value, field.width));
    });
  }
}

void p4::verifyChecksums(SwitchBuilder &builder) {
  forEachChecksum(builder, "verify", [&](Field &field, Value value) {
    builder.branch(
        builder.compare(Predicate::ne, builder.load(field), value), [&] {
          builder.store(builder.program.getStandard("checksum_error"), 1);
        });
  });
}

void p4::updateChecksums(SwitchBuilder &builder) {
  forEachChecksum(builder, "update", [&](Field &field, Value value) {
    field.isAssigned = true;
    builder.store(field, value);
  });
}
