// Interprets the ops on the frame, on scratch and on the packet's inputs.

#include "PacketRun.h"
#include "common/vela_constants.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;

MutableArrayRef<uint8_t> PacketRun::getBytes(Value buffer, Value offset,
                                             Value data) {
  std::vector<uint8_t> &bytes =
      isa<packet::FrameType>(buffer.getType()) ? frame : scratch[buffer];
  uint64_t size = state::getByteSize(data.getType());
  if (get(offset) + size <= bytes.size())
    return MutableArrayRef(bytes).slice(get(offset), size);
  hasFaulted = true;
  return {};
}

bool PacketRun::adjustHead(int32_t delta) {
  if (start + delta < -VELA_HEADROOM || delta > int64_t(frame.size()))
    return false;
  start += delta;
  if (delta >= 0) {
    dropped.insert(dropped.end(), frame.begin(), frame.begin() + delta);
    frame.erase(frame.begin(), frame.begin() + delta);
    return true;
  }
  if (int64_t missing = -delta - int64_t(dropped.size()); missing > 0)
    dropped.insert(dropped.begin(), missing, 0);
  frame.insert(frame.begin(), dropped.end() + delta, dropped.end());
  dropped.resize(dropped.size() + delta);
  return true;
}

bool PacketRun::adjustTail(int32_t delta) {
  int64_t length = int64_t(frame.size()) + delta;
  if (length < 0 || (delta > 0 && start + length > VELA_GROWTH_LIMIT))
    return false;
  frame.resize(length);
  return true;
}

std::optional<uint64_t> PacketRun::takeInput(Operation *op) {
  for (auto [index, input] : llvm::enumerate(choices.inputs))
    if (input.first == op && !isInputUsed.test(index)) {
      isInputUsed.set(index);
      return input.second;
    }
  return std::nullopt;
}

void PacketRun::executeOnPacket(Operation *op) {
  using namespace packet;
  TypeSwitch<Operation *>(op)
      .Case([&](LoadOp load) {
        uint64_t value = 0;
        for (uint8_t byte :
             llvm::reverse(getBytes(load.getBuffer(), load.getOffset(), load)))
          value = value << 8 | byte;
        set(load, value);
      })
      .Case([&](StoreOp store) {
        uint64_t value = get(store.getValue());
        for (uint8_t &byte :
             getBytes(store.getBuffer(), store.getOffset(), store.getValue()))
          byte = std::exchange(value, value >> 8);
      })
      .Case([&](ScratchOp made) {
        scratch[made].assign(made.getType().getBytes(), 0);
      })
      .Case([&](ClearOp clear) { llvm::fill(scratch[clear.getBuffer()], 0); })
      .Case([&](LengthOp length) { set(length, frame.size()); })
      .Case([&](IngressPortOp port) { set(port, packet.port); })
      // A reading that the card did not take was merged with an earlier one, or
      // is not used on this path.
      .Case([&](TimeOp time) {
        set(time, lastTimeNs = takeInput(time).value_or(lastTimeNs));
      })
      .Case(
          [&](RandomOp random) { set(random, takeInput(random).value_or(0)); })
      .Case([&](AdjustHeadOp head) {
        set(head, adjustHead(int32_t(get(head.getDelta()))));
      })
      .Case([&](AdjustTailOp tail) {
        set(tail, adjustTail(int32_t(get(tail.getDelta()))));
      });
}
