#ifndef VELA_TRANSFORMS_PASSES_H
#define VELA_TRANSFORMS_PASSES_H

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "vela/Transforms/Passes.h.inc"

struct PlanRequest;
namespace report {
struct Plan;
} // namespace report

/// `vela-place` for callers that hold its input in memory and want the whole
/// result. Both must outlive the pass.
std::unique_ptr<mlir::Pass> createPlace(const PlanRequest &request,
                                        report::Plan &result);

/// The modules nested in `module`, which are programs on parallel branches, or
/// else `module` itself.
llvm::SmallVector<mlir::ModuleOp> getPrograms(mlir::ModuleOp module);

/// Module attributes that `vela-place` leaves for the back ends.
constexpr llvm::StringLiteral backendAttrName = "vela.backend";
constexpr llvm::StringLiteral threadsAttrName = "vela.threads";

/// On an object: why it is placed as it is, in words.
constexpr llvm::StringLiteral reasonAttrName = "vela.reason";
/// On a `state.steering`, from `vela-outline-steering`: see `SteeringKey`.
constexpr llvm::StringLiteral flowFieldsAttrName = "vela.flow_fields";

} // namespace vela

#endif // VELA_TRANSFORMS_PASSES_H
