#ifndef VELA_DIALECT_PACKET_PACKETOPS_H
#define VELA_DIALECT_PACKET_PACKETOPS_H

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"
#include "vela/Dialect/State/StateInterfaces.h"

#include "vela/Dialect/Packet/PacketDialect.h.inc"
#define GET_TYPEDEF_CLASSES
#include "vela/Dialect/Packet/PacketTypes.h.inc"

namespace vela::packet {

/// The most that all of a handler's scratch may add up to.
constexpr uint32_t maxScratchBytes = 1 << 16;

/// On the module, if the front end knows: how many headers its parser can take.
constexpr llvm::StringLiteral headersAttrName = "packet.headers";

/// A function beside the handler that gives whether a packet takes the lock
/// that it is steered by, and that lock's key.
constexpr llvm::StringLiteral steeringKeyName = "vela_find_group";

/// Whether a `packet.event` with this text gives the packet to the host,
/// because the card cannot do what comes next.
inline bool isHandOver(llvm::StringRef eventText) {
  return eventText.starts_with("go to the host");
}

/// The contents of a buffer.
struct BytesResource : mlir::SideEffects::Resource::Base<BytesResource> {
  llvm::StringRef getName() final { return "packet bytes"; }
};

/// Where the frame starts and ends.
struct BoundsResource : mlir::SideEffects::Resource::Base<BoundsResource> {
  llvm::StringRef getName() final { return "packet bounds"; }
};

/// What lies beyond the packet and the state: the generator, copies, counts.
struct OutsideResource : mlir::SideEffects::Resource::Base<OutsideResource> {
  llvm::StringRef getName() final { return "outside"; }
};

/// The module's handler. Reports an error and gives null unless there is
/// exactly one, with the right signature.
mlir::func::FuncOp findHandler(mlir::ModuleOp module);

/// An op that shows that the handler may run again for the same packet, or
/// null.
mlir::Operation *findRepetition(mlir::func::FuncOp handler);

} // namespace vela::packet

#define GET_OP_CLASSES
#include "vela/Dialect/Packet/PacketOps.h.inc"

#endif // VELA_DIALECT_PACKET_PACKETOPS_H
