// The interpreter's state while it runs one packet. Its control flow, its
// packet ops and its accesses to state each have a file.

#ifndef VELA_LIB_CHECK_PACKETRUN_H
#define VELA_LIB_CHECK_PACKETRUN_H

#include "Interpreter.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela::checker {

class PacketRun {
public:
  PacketRun(const Reference &reference, const Packet &packet,
            const Choices &choices, Changes changes)
      : reference(reference), packet(packet), choices(choices),
        frame(packet.bytes), isInputUsed(choices.inputs.size()),
        lastTimeNs(packet.timeNs) {
    run.changes = std::move(changes);
  }

  Run execute();

private:
  /// What a table's index stands for. A removed entry lives on here.
  struct Entry {
    Place place;
    std::optional<Element> removed;
  };

  uint64_t get(mlir::Value value) const {
    return values.at(value).getZExtValue();
  }
  Words getWords(mlir::ValueRange words) const;
  void set(mlir::Value value, uint64_t number) {
    values[value] = llvm::APInt(value.getType().getIntOrFloatBitWidth(), number,
                                /*isSigned=*/false, /*implicitTrunc=*/true);
  }
  mlir::Block *follow(mlir::Operation *terminator);
  void finish(mlir::func::ReturnOp exit);

  void executeOnPacket(mlir::Operation *op);
  /// Empty, with a fault, if the bytes are not all in the buffer.
  llvm::MutableArrayRef<uint8_t> getBytes(mlir::Value buffer,
                                          mlir::Value offset, mlir::Value data);
  bool adjustHead(int32_t delta);
  bool adjustTail(int32_t delta);
  std::optional<uint64_t> takeInput(mlir::Operation *op);

  void executeOnElement(StateAccessOpInterface access, unsigned object);
  /// Null if the access does nothing. Sets `offset`.
  Element *locate(StateAccessOpInterface access, unsigned object,
                  uint64_t &offset);
  void reserve(state::ReserveOp op, unsigned object);
  void executeOnTable(StateAccessOpInterface access, unsigned object);
  bool insert(state::InsertOp op, const Place &place, bool exists);
  void evict(state::InsertOp op, const Place &added);
  void remove(const Place &place);
  uint32_t getIndex(const Place &place);

  const Reference &reference;
  const Packet &packet;
  const Choices &choices;
  Run run;
  llvm::DenseMap<mlir::Value, llvm::APInt> values;
  llvm::DenseMap<mlir::Value, std::vector<uint8_t>> scratch;
  std::vector<uint8_t> frame;
  /// The bytes that `adjust_head` has taken off the frame, and how far its
  /// start has moved.
  std::vector<uint8_t> dropped;
  int64_t start = 0;
  std::vector<Entry> entries;
  /// A read works on a copy, so that it leaves no change behind.
  Element copy;
  llvm::BitVector isInputUsed;
  uint64_t lastTimeNs;
  size_t evictions = 0;
  bool hasFaulted = false;
};

} // namespace vela::checker

#endif // VELA_LIB_CHECK_PACKETRUN_H
