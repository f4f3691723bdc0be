// Registers, counters and meters.

#include "Stages.h"
#include "vela/Dialect/State/ControlWrites.h"
#include "vela/Support/Error.h"

#include <cmath>

using namespace mlir;
using namespace mlir::arith;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

void p4::appendWords(std::vector<int32_t> &words, const APInt &number) {
  for (unsigned bit = 0; bit < number.getBitWidth(); bit += 32)
    words.push_back(int32_t(number.extractBitsAsZExtValue(
        std::min(number.getBitWidth() - bit, 32U), bit)));
}

static JsonReader getDeclaration(SwitchBuilder &builder, const Extern &array) {
  return array.json.value_or(builder.program.root);
}

static StringRef declare(SwitchBuilder &builder, Extern &array, Type element) {
  auto declareArray = [&](OpBuilder &outside, Location loc, StringRef name) {
    auto object = state::ObjectOp::create(
        outside, loc, name,
        outside.getType<state::ArrayType>(std::max<uint64_t>(array.size, 1),
                                          element));
    object.setLenient(true);
    SmallVector<Attribute> entries;
    for (const auto &[index, words] : array.contents)
      entries.push_back(state::EntryAttr::get(outside.getContext(),
                                              ArrayRef(int32_t(index)), words));
    if (!entries.empty())
      object.setEntriesAttr(outside.getArrayAttr(entries));
    if (array.rewrites)
      object->setAttr(state::rewrittenAttrName,
                      array.rewrites->isWhole
                          ? Attribute(outside.getUnitAttr())
                          : outside.getDenseI64ArrayAttr(
                                llvm::to_vector(array.rewrites->indices)));
    return object;
  };
  return builder.getObject(getDeclaration(builder, array), declareArray)
      .getSymName();
}

namespace {
struct RegisterLayout {
  RegisterLayout(SwitchBuilder &builder, Extern &array)
      : width(readWidth(getDeclaration(builder, array)["bitwidth"])),
        word(
            builder.getIntegerType(std::clamp(llvm::bit_ceil(width), 8U, 64U))),
        name(declare(builder, array,
                     width <= 64 ? Type(word)
                                 : builder.getType<state::RecordType>(
                                       llvm::alignTo(width, 64) / 8))) {}

  unsigned width;
  IntegerType word;
  StringRef name;
};
} // namespace

Value p4::readRegister(SwitchBuilder &builder, Extern &array, Value index) {
  RegisterLayout layout(builder, array);
  IntegerBuilder::Values words;
  for (unsigned bit = 0; bit < layout.width; bit += 64)
    words.push_back(state::ReadOp::create(builder, layout.word, layout.name,
                                          index, bit / 8, nullptr));
  return builder.resize(builder.concatenate(words), layout.width);
}

void p4::writeRegister(SwitchBuilder &builder, Extern &array, Value index,
                       const JsonReader &json) {
  RegisterLayout layout(builder, array);
  Value value = evaluate(builder, json, layout.width);
  for (unsigned bit = 0; bit < layout.width; bit += 64)
    state::WriteOp::create(builder,
                           builder.extract(value, bit, layout.word.getWidth()),
                           layout.name, index, bit / 8, nullptr);
}

void p4::count(SwitchBuilder &builder, Extern &array, Value index) {
  // BMv2 counts packets and bytes, whatever the program asked for.
  StringRef name =
      declare(builder, array, builder.getType<state::RecordType>(16));
  state::AtomicOp::create(builder, state::AtomicKind::Add,
                          builder.constant(64, 1), name, index, 0, nullptr);
  state::AtomicOp::create(builder, state::AtomicKind::Add,
                          builder.resize(builder.getLength(), 64), name, index,
                          8, nullptr);
}

// A meter is the two-rate marker of RFC 2698. Its element has the time of its
// last packet and then the peak and the committed bucket, in 64-bit words.
// Tokens have 32 bits of fraction. A meter that was never set is all zeros.
namespace {
enum BucketWord : uint8_t { Spent, Rate, Burst, FillTime, BucketWords };
} // namespace

llvm::Expected<std::vector<int32_t>>
p4::encodeMeter(const trace::MeterRates &meter) {
  if (meter.rates.size() != 2 || meter.rates[0].first > meter.rates[1].first)
    return makeError(
        "expected a committed rate, and a peak rate that is no lower");
  std::vector<int32_t> words(2);
  for (auto [rate, burst] : llvm::reverse(meter.rates)) {
    if (rate > INT32_MAX || burst > INT32_MAX)
      return makeError("a rate or a burst can be at most {0}", INT32_MAX);
    auto scaled = uint64_t(std::llround(std::ldexp(rate, 32)));
    uint64_t fillTime = scaled ? (burst << 32) / scaled + 1 : UINT64_MAX;
    for (uint64_t word : {uint64_t(0), scaled, burst << 32, fillTime})
      appendWords(words, APInt(64, word));
  }
  return words;
}

Value p4::executeMeter(SwitchBuilder &builder, Extern &array, Value index) {
  StringRef name =
      declare(builder, array,
              builder.getType<state::RecordType>(8 + 2 * 8 * BucketWords));
  auto read = [&](unsigned word) -> Value {
    return state::ReadOp::create(builder, builder.getI64Type(), name, index,
                                 8 * word, nullptr);
  };
  auto write = [&](unsigned word, Value value) {
    state::WriteOp::create(builder, value, name, index, 8 * word, nullptr);
  };
  bool countsBytes =
      getDeclaration(builder, array)["type"].getString() == "bytes";
  Value cost = builder.apply<ShLIOp>(
      builder.resize(countsBytes ? builder.getLength() : builder.i32(1), 64),
      32);
  Value last = read(0);
  Value now = builder.apply<MaxUIOp>(builder.getMicroseconds(), last);
  Value elapsed = builder.apply<SubIOp>(now, last);
  write(0, now);

  Value colour = builder.i32(0);
  for (unsigned bucket = 0; bucket < 2; ++bucket) {
    unsigned first = 1 + bucket * BucketWords;
    Value fillTime = read(first + FillTime);
    Value spent = read(first + Spent);
    Value earned = builder.apply<MinUIOp>(
        builder.apply<MulIOp>(elapsed, read(first + Rate)), spent);
    Value isFull = builder.compare(Predicate::uge, elapsed, fillTime);
    spent = builder.apply<SubIOp>(spent, builder.select(isFull, spent, earned));
    Value after = builder.apply<AddIOp>(spent, cost);
    Value isShort = builder.compare(Predicate::ugt, after, read(first + Burst));
    isShort = builder.apply<AndIOp>(
        isShort, builder.compare(Predicate::ne, fillTime, 0));
    colour = builder.apply<MaxUIOp>(
        colour, builder.apply<MulIOp>(builder.resize(isShort, 32), 2 - bucket));
    write(first + Spent,
          builder.select(builder.compare(Predicate::eq, colour, 0), after,
                         spent));
  }
  return colour;
}
