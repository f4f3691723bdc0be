// Hashes and checksums.

#include "Stages.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace mlir::arith;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

namespace {
enum class Algorithm : uint8_t { Crc, Checksum, Identity, Xor, Toeplitz };

struct Hash {
  Algorithm algorithm = Algorithm::Crc;
  /// The width of the result.
  unsigned width = 32;
  Crc crc = {};
  APInt key = APInt::getZero(32);
};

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
  Hasher(SwitchBuilder &builder, const Hash &hash, bool isAligned);
  void add(const InputGroup &group);
  Value finish();

private:
  void addBytes(Value bytes);
  void addToChecksum(Value bytes);
  void addToCrc(Value byte);
  void addToIdentity(Value byte);
  void addToXor(Value byte);
  void addToToeplitz(Value byte);
  void addBits(Value bits);
  void addFrame(Value start, Value length);

  SwitchBuilder &builder;
  Hash hash;
  Algorithm algorithm = hash.algorithm;
  bool isAligned;
  Variable state{algorithm == Algorithm::Identity ? 64U : 32U};
  /// The Toeplitz key, rotated left by the number of bits hashed so far.
  Variable key{hash.key.getBitWidth()};
  Variable isOdd;
  Variable byteCount{32};
  Variable pending{32};
  Variable pendingBits{32};
};
} // namespace

static uint32_t reflect(uint32_t number, unsigned width) {
  return llvm::reverseBits(number) >> (32 - width);
}

/// Reverses the bits of `value`, whose width is a power of two.
static Value reflect(SwitchBuilder &builder, Value value) {
  unsigned width = IntegerBuilder::getWidth(value);
  for (unsigned step = 1; step < width; step *= 2) {
    Value mask = builder.constant(
        APInt::getSplat(width, APInt::getLowBitsSet(2 * step, step)));
    Value up = builder.apply<ShLIOp>(builder.apply<AndIOp>(value, mask), step);
    Value down =
        builder.apply<AndIOp>(builder.apply<ShRUIOp>(value, step), mask);
    value = builder.apply<OrIOp>(up, down);
  }
  return value;
}

Hasher::Hasher(SwitchBuilder &builder, const Hash &hash, bool isAligned)
    : builder(builder), hash(hash), isAligned(isAligned) {
  builder.store(state, reflect(hash.crc.initial, hash.crc.width));
  if (algorithm == Algorithm::Toeplitz)
    builder.store(key, builder.constant(hash.key));
  for (Variable *variable : {&isOdd, &byteCount, &pending, &pendingBits})
    builder.store(*variable, 0);
}

/// `packet.crc` takes the least significant bit first, so the remainder is kept
/// reflected, and it is unreflected data that must be reversed.
void Hasher::addToCrc(Value byte) {
  if (!hash.crc.reflectsData)
    byte = reflect(builder, byte);
  builder.store(
      state, packet::CrcOp::create(builder, builder.load(state), byte,
                                   reflect(hash.crc.polynomial, hash.width)));
}

void Hasher::addToIdentity(Value byte) {
  Value before = builder.load(state);
  Value hasRoom = builder.compare(Predicate::ult, builder.load(byteCount), 8);
  Value shifted = builder.apply<ShLIOp>(before, 8);
  Value after = builder.apply<OrIOp>(shifted, builder.resize(byte, 64));
  builder.store(state, builder.select(hasRoom, after, before));
  builder.add(byteCount, builder.i32(1));
}

/// The input is read as big-endian words, and the last is padded with zeros.
void Hasher::addToXor(Value byte) {
  Value bytesAfter = builder.apply<AndIOp>(
      builder.negate(builder.load(byteCount)), hash.width / 8 - 1);
  Value placed = builder.apply<ShLIOp>(builder.resize(byte, 32),
                                       builder.apply<ShLIOp>(bytesAfter, 3));
  builder.store(state, builder.apply<XOrIOp>(builder.load(state), placed));
  builder.add(byteCount, builder.i32(1));
}

void Hasher::addToToeplitz(Value byte) {
  Value sum = builder.load(state);
  Value rotated = builder.load(key);
  for (unsigned bit = 8; bit-- > 0;) {
    Value window = builder.extract(rotated, key.width - 32, 32);
    sum =
        builder.apply<XOrIOp>(sum, builder.select(builder.extract(byte, bit, 1),
                                                  window, builder.i32(0)));
    Value top = builder.apply<ShRUIOp>(rotated, key.width - 1);
    rotated = builder.apply<OrIOp>(builder.apply<ShLIOp>(rotated, 1), top);
  }
  builder.store(state, sum);
  builder.store(key, rotated);
}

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
    if (algorithm == Algorithm::Crc)
      addToCrc(byte);
    else if (algorithm == Algorithm::Identity)
      addToIdentity(byte);
    else if (algorithm == Algorithm::Xor)
      addToXor(byte);
    else
      addToToeplitz(byte);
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
    result = builder.negate(foldCarries(builder, foldCarries(builder, result)));
  result = builder.resize(result, hash.width);
  if (algorithm != Algorithm::Crc)
    return result;
  if (!hash.crc.reflectsRemainder)
    result = reflect(builder, result);
  return builder.apply<XOrIOp>(result, hash.crc.finalXor);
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

std::optional<Crc> p4::getDefaultCrc(StringRef algorithm) {
  return StringSwitch<std::optional<Crc>>(algorithm)
      .Case("crc8_custom", Crc{8, 0x07, 0, 0, false, false})
      .Cases({"crc16", "crc16_custom"}, Crc{16, 0x8005, 0, 0})
      .Case("crcCCITT", Crc{16, 0x1021, 0xffff, 0, false, false})
      .Cases({"crc32", "crc32_custom"},
             Crc{32, 0x04c11db7, UINT32_MAX, UINT32_MAX})
      .Default(std::nullopt);
}

static std::optional<Hash> findHash(Program &program, const JsonReader &json) {
  std::string name = json["algo"].getString();
  // A selector's hash has no name, so no command can change it.
  Calculation settings =
      json["name"] ? program.calculations[json["name"]] : Calculation();
  if (std::optional<Crc> crc = getDefaultCrc(name)) {
    Crc chosen = settings.crc.value_or(*crc);
    return Hash{Algorithm::Crc, chosen.width, chosen};
  }
  if (name == "toeplitz")
    return Hash{
        Algorithm::Toeplitz, 32, {}, settings.key.value_or(APInt::getZero(32))};
  return StringSwitch<std::optional<Hash>>(name)
      .Cases({"csum16", "cksum16"}, Hash{Algorithm::Checksum, 16})
      .Case("identity", Hash{Algorithm::Identity, 64})
      .Case("xor16", Hash{Algorithm::Xor, 16})
      .Case("xor32", Hash{Algorithm::Xor, 32})
      .Default(std::nullopt);
}

Value p4::buildCalculation(SwitchBuilder &builder, const JsonReader &json) {
  std::string name = json["algo"].getString();
  if (name == "random")
    return packet::RandomOp::create(builder, builder.frame);
  std::optional<Hash> hash = findHash(builder.program, json);
  if (!hash) {
    json.fail("the hash algorithm '" + name + "' is not supported");
    return builder.i32(0);
  }
  std::vector<InputGroup> groups = readInputs(builder, json["input"]);
  Hasher hasher(builder, *hash, llvm::all_of(groups, [&](auto &group) {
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
