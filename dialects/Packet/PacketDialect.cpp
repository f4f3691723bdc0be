#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela::packet;

#include "vela/Dialect/Packet/PacketDialect.cpp.inc"
#define GET_TYPEDEF_CLASSES
#include "vela/Dialect/Packet/PacketTypes.cpp.inc"

void PacketDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "vela/Dialect/Packet/PacketTypes.cpp.inc"
      >();
  addOperations<
#define GET_OP_LIST
#include "vela/Dialect/Packet/PacketOps.cpp.inc"
      >();
}

Operation *PacketDialect::materializeConstant(OpBuilder &builder,
                                              Attribute value, Type type,
                                              Location loc) {
  return arith::ConstantOp::materialize(builder, value, type, loc);
}

func::FuncOp vela::packet::findHandler(ModuleOp module) {
  func::FuncOp handler;
  for (auto function : module.getOps<func::FuncOp>()) {
    if (function.isExternal() || function.getName().starts_with("vela_find_") ||
        llvm::none_of(function.getArgumentTypes(), llvm::IsaPred<FrameType>))
      continue;
    if (handler) {
      function.emitError("a module may have only one handler")
              .attachNote(handler.getLoc())
          << "the other handler";
      return nullptr;
    }
    handler = function;
  }
  if (!handler) {
    emitError(module.getLoc(), "no function takes a '!packet.frame'");
    return nullptr;
  }
  Builder builder(module.getContext());
  FunctionType expected =
      builder.getFunctionType({builder.getType<FrameType>()},
                              {builder.getI32Type(), builder.getI32Type()});
  if (handler.getFunctionType() != expected) {
    handler.emitError("a handler has the type ") << expected;
    return nullptr;
  }
  return handler;
}

Operation *vela::packet::findRepetition(func::FuncOp handler) {
  Operation *found = nullptr;
  handler.walk([&](Operation *op) {
    auto scratch = dyn_cast<ScratchOp>(op);
    if (!found && (isa<ForkOp>(op) || (scratch && scratch.getCarried())))
      found = op;
  });
  return found;
}
