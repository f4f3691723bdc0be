#include "vela/Dialect/Packet/PacketOps.h"

#include "RuntimeBuilder.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using Values = IntegerBuilder::Values;

namespace {
class PacketLowering {
public:
  PacketLowering(RuntimeBuilder &builder, bool count)
      : builder(builder), count(count) {}

  void allocate(packet::ScratchOp op);
  /// The value that replaces the op's result, if it has one.
  Value lower(Operation *op);

  uint64_t scratchWords = 0;

private:
  /// Calls `name` on the frame, or its twin on scratch.
  Value callOn(Value buffer, StringRef name, unsigned resultWidth,
               ValueRange rest);
  Value load(packet::LoadOp op);
  void store(packet::StoreOp op);
  Value swapBytes(Value value);
  Value adjust(StringRef name, Value delta) {
    return builder.compare(IntegerBuilder::Predicate::ne,
                           builder.call(name, 32, delta), 0);
  }

  RuntimeBuilder &builder;
  bool count;
  DenseMap<Value, int64_t> firstWords;
  int64_t carriedWords = 0;
  int64_t events = 0;
};
} // namespace

void PacketLowering::allocate(packet::ScratchOp op) {
  firstWords[op] = int64_t(scratchWords);
  scratchWords += llvm::divideCeil(op.getType().getBytes(), 4);
  // The carried buffer is zeroed once, even if the op is in a loop.
  builder.moveTo(op.getCarried() ? &op->getParentRegion()->front().front()
                                 : op.getOperation());
  callOn(op, op.getCarried() ? "carry" : "clear", 0, {});
  if (op.getCarried())
    carriedWords = int64_t(scratchWords);
}

Value PacketLowering::callOn(Value buffer, StringRef name, unsigned resultWidth,
                             ValueRange rest) {
  auto scratch = dyn_cast<packet::ScratchType>(buffer.getType());
  if (!scratch)
    return builder.call(name, resultWidth, rest);
  Values arguments{builder.i32(firstWords[buffer]),
                   builder.i32(scratch.getBytes())};
  llvm::append_range(arguments, rest);
  return builder.call(("scratch_" + name).str(), resultWidth, arguments);
}

Value PacketLowering::load(packet::LoadOp op) {
  unsigned width = IntegerBuilder::getWidth(op);
  Values words;
  for (unsigned bit = 0; bit < width; bit += 32)
    words.push_back(
        callOn(op.getBuffer(), "load", 32,
               {builder.apply<arith::AddIOp>(op.getOffset(), bit / 8),
                builder.i32(std::min(width, 32U) / 8)}));
  return builder.resize(builder.concatenate(words), width);
}

void PacketLowering::store(packet::StoreOp op) {
  unsigned width = IntegerBuilder::getWidth(op.getValue());
  for (unsigned bit = 0; bit < width; bit += 32)
    callOn(op.getBuffer(), "store", 0,
           {builder.apply<arith::AddIOp>(op.getOffset(), bit / 8),
            builder.i32(std::min(width, 32U) / 8),
            builder.extract(op.getValue(), bit, 32)});
}

Value PacketLowering::swapBytes(Value value) {
  unsigned width = IntegerBuilder::getWidth(value);
  if (width == 8)
    return value;
  unsigned passed = std::max(width, 32U);
  return builder.resize(builder.callPlain("swap" + std::to_string(width),
                                          passed,
                                          builder.resize(value, passed)),
                        width);
}

Value PacketLowering::lower(Operation *op) {
  builder.moveTo(op);
  return TypeSwitch<Operation *, Value>(op)
      .Case([&](packet::LoadOp read) { return load(read); })
      .Case([&](packet::StoreOp write) {
        store(write);
        return Value();
      })
      .Case([&](packet::ClearOp clear) {
        return callOn(clear.getBuffer(), "clear", 0, {});
      })
      .Case([&](packet::LengthOp) { return builder.call("length", 32); })
      .Case([&](packet::IngressPortOp) {
        return builder.call("ingress_port", 32);
      })
      .Case([&](packet::TimeOp) { return builder.call("time", 64); })
      .Case([&](packet::AdjustHeadOp head) {
        return adjust("adjust_head", head.getDelta());
      })
      .Case([&](packet::AdjustTailOp tail) {
        return adjust("adjust_tail", tail.getDelta());
      })
      .Case([&](packet::RandomOp) { return builder.call("random", 32); })
      .Case([&](packet::ForkOp) {
        return builder.call("fork", 0, builder.i32(carriedWords));
      })
      .Case([&](packet::EventOp) {
        return count
                   ? builder.callPlain("count_event", 0, builder.i32(events++))
                   : Value();
      })
      .Case([&](packet::WorkOp) { return Value(); })
      .Case([&](packet::CrcOp crc) {
        return builder.callPlain("crc", 32,
                                 {crc.getRemainder(),
                                  builder.resize(crc.getByte(), 32),
                                  builder.i32(crc.getPolynomial())});
      })
      .Case(
          [&](packet::ByteSwapOp swap) { return swapBytes(swap.getValue()); });
}

FailureOr<uint64_t> runtime::lowerPacketOps(RuntimeBuilder &builder,
                                            func::FuncOp handler, bool count) {
  PacketLowering lowering(builder, count);
  auto scratches = llvm::to_vector(handler.getOps<packet::ScratchOp>());
  // The carried buffer goes first, where vela_fork expects it.
  std::ranges::stable_partition(scratches, &packet::ScratchOp::getCarried);
  for (packet::ScratchOp scratch : scratches)
    lowering.allocate(scratch);
  if (4 * lowering.scratchWords > packet::maxScratchBytes)
    return emitError(handler.getLoc(),
                     "the locals that are indexed at run time come to ")
           << 4 * lowering.scratchWords << " bytes; the limit is "
           << packet::maxScratchBytes;

  for (Operation &op : llvm::make_early_inc_range(handler.getOps())) {
    if (!isa_and_present<packet::PacketDialect>(op.getDialect()) ||
        isa<packet::ScratchOp>(op))
      continue;
    if (Value result = lowering.lower(&op))
      op.getResult(0).replaceAllUsesWith(result);
    op.erase();
  }
  for (packet::ScratchOp scratch : scratches)
    scratch.erase();

  return lowering.scratchWords;
}
