#ifndef VELA_TRANSFORMS_PASSES_H
#define VELA_TRANSFORMS_PASSES_H

#include "common/vela_constants.h"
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
/// On an object: how each path through its block is synchronised, in words.
constexpr llvm::StringLiteral pathsAttrName = "vela.paths";
/// On an object, from `vela-insert-locks`. The first has the start and the end
/// of each run of bytes whose final value need not fit the block's order. The
/// second describes the counters that have copies, as vela_copies.h takes them.
constexpr llvm::StringLiteral unorderedBytesAttrName = "vela.unordered_bytes";
constexpr llvm::StringLiteral countersAttrName = "vela.counters";
/// On a `state.steering`, from `vela-outline-steering`: see `SteeringKey`.
constexpr llvm::StringLiteral flowFieldsAttrName = "vela.flow_fields";

/// On a table, from `vela-map-hardware-keys`: for each bit of its key, a bit of
/// the frame or one of these constants.
constexpr llvm::StringLiteral headerBitsAttrName = "vela.header_bits";
constexpr int32_t constantZero = -1, constantOne = -2;

/// From `vela-split-state`. The module gets the number of shards, and a hash of
/// the program. A written object gets the terms of vela_sharding.h, three
/// numbers each, and a mark if the split relies on its values.
constexpr llvm::StringLiteral shardsAttrName = "vela.shards";
constexpr llvm::StringLiteral programIdAttrName = "vela.program_id";
constexpr llvm::StringLiteral shardTermsAttrName = "vela.shard_terms";
constexpr llvm::StringLiteral reliedOnAttrName = "vela.relied_on";
constexpr llvm::StringLiteral shardKeyName = "vela_find_shard";
/// The control plane moves an element in one request.
constexpr uint64_t maxControlWords = VELA_MAX_CONTROL_WORDS;

} // namespace vela

#endif // VELA_TRANSFORMS_PASSES_H
