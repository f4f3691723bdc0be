#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_CHECKSUPPORTED
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

static bool isSupportedInHandler(Operation *op) {
  using namespace arith;
  if (isa<state::ObjectOp, state::MutexOp, state::SteeringOp, state::RefOp>(op))
    return false;
  return isa_and_present<state::StateDialect, packet::PacketDialect>(
             op->getDialect()) ||
         isa<cf::BranchOp, cf::CondBranchOp, cf::SwitchOp, func::ReturnOp,
             ConstantOp, AddIOp, SubIOp, MulIOp, DivUIOp, DivSIOp, RemUIOp,
             RemSIOp, AndIOp, OrIOp, XOrIOp, ShLIOp, ShRUIOp, ShRSIOp, MinUIOp,
             MinSIOp, MaxUIOp, MaxSIOp, CmpIOp, SelectOp, ExtUIOp, ExtSIOp,
             TruncIOp>(op);
}

static bool isInteger(Type type) {
  return type.isSignlessInteger() && type.getIntOrFloatBitWidth() > 0;
}

static LogicalResult check(Operation *op) {
  if (!isSupportedInHandler(op))
    return op->emitOpError("is not supported in a handler");
  if (isa_and_present<packet::PacketDialect>(op->getDialect()))
    return success();
  auto types = llvm::to_vector(op->getOperandTypes());
  llvm::append_range(types, op->getResultTypes());
  for (Type type : types)
    if (!isInteger(type))
      return op->emitOpError("is supported only on integers, not on ") << type;
  return success();
}

namespace {
class CheckSupportedPass
    : public vela::impl::CheckSupportedBase<CheckSupportedPass> {
  void runOnOperation() override {
    markAllAnalysesPreserved();
    func::FuncOp handler = packet::findHandler(getOperation());
    if (!handler)
      return signalPassFailure();
    for (Operation &op : getOperation().getOps())
      if (&op != handler &&
          !isa<state::ObjectOp, state::MutexOp, state::SteeringOp>(op)) {
        op.emitOpError("is neither the handler nor a declaration of state");
        return signalPassFailure();
      }
    if (handler.getBody()
            .walk([](Operation *op) { return WalkResult(check(op)); })
            .wasInterrupted())
      signalPassFailure();
  }
};
} // namespace
