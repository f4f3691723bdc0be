#include "RuntimeBuilder.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Transforms/RegionUtils.h"
#include "vela/Conversion/Passes.h"
#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_CONVERTSTATETORUNTIME
#include "vela/Conversion/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using state::RefKind;

/// The runtime's functions share the module's names from here on.
static LogicalResult checkNames(ModuleOp module) {
  for (Operation &op : module.getOps())
    if (isa<state::ObjectOp, state::MutexOp>(op) &&
        SymbolTable::getSymbolName(&op).getValue().starts_with("vela_"))
      return emitError(op.getLoc(),
                       "names that start with 'vela_' are reserved");
  return success();
}

static void buildLoader(ModuleOp module, SymbolTable &symbols,
                        func::FuncOp handler) {
  auto loader = func::FuncOp::create(
      module.getLoc(), "vela_load_state",
      FunctionType::get(module.getContext(), handler.getArgumentTypes(), {}));
  symbols.insert(loader, std::next(handler->getIterator()));
  Block *body = loader.addEntryBlock();
  RuntimeBuilder builder(symbols, loader);
  builder.setInsertionPointToStart(body);
  for (auto object : llvm::to_vector(module.getOps<state::ObjectOp>())) {
    if (!object.getEntriesAttr() || object.getEntriesAttr().empty())
      continue;
    builder.setLoc(object.getLoc());
    auto ref = [&](RefKind kind) {
      return builder.ref(kind, object.getSymNameAttr());
    };
    if (object.getShape().masks > 0)
      builder.call("load_rules", 0,
                   {ref(RefKind::Keys), ref(RefKind::Elements),
                    ref(RefKind::Locks), ref(RefKind::Contents),
                    ref(RefKind::Masks)});
    else if (object.getShape().isTable())
      builder.call("load_table", 0,
                   {ref(RefKind::Keys), ref(RefKind::Elements),
                    ref(RefKind::Locks), ref(RefKind::Contents)});
    else if (object.getRing() &&
             !runtime::findMutex(module, object.getSymNameAttr()))
      builder.call("load_ring", 0,
                   {ref(RefKind::Elements), ref(RefKind::Contents)});
    else
      builder.call("load_elements", 0,
                   {ref(RefKind::Elements), ref(RefKind::Contents)});
  }
  func::ReturnOp::create(builder);
}

/// Gives the number of words of scratch that the function needs.
static FailureOr<uint64_t> lowerRest(RuntimeBuilder &builder,
                                     func::FuncOp function, bool count) {
  FailureOr<uint64_t> scratchWords = lowerPacketOps(builder, function, count);
  if (failed(scratchWords))
    return failure();
  function.setType(builder.getFunctionType(function.getArgumentTypes(),
                                           builder.getI32Type()));
  lowerSwitches(function);
  IRRewriter rewriter(function.getContext());
  std::ignore = eraseUnreachableBlocks(rewriter, function.getBody());
  if (failed(splitWideIntegers(function)))
    return failure();
  defineArithmetic(builder, function);
  std::ignore = runRegionDCE(rewriter, function.getBody());
  return scratchWords;
}

static LogicalResult lowerSteering(ModuleOp module, SymbolTable &symbols) {
  for (auto steering : llvm::to_vector(module.getOps<state::SteeringOp>())) {
    auto function = symbols.lookup<func::FuncOp>(packet::steeringKeyName);
    state::MutexOp mutex =
        findMutex(module, steering.getObjectAttr().getAttr());
    if (!function || !mutex)
      return steering.emitOpError(
          "needs vela-outline-steering and vela-insert-locks to run first");
    RuntimeBuilder builder(symbols, function);
    lowerSteeringKey(builder, function, steering, mutex);
    if (failed(lowerRest(builder, function, /*count=*/false)))
      return failure();
  }
  return success();
}

static LogicalResult lowerSharding(SymbolTable &symbols) {
  auto function = symbols.lookup<func::FuncOp>(shardKeyName);
  if (!function)
    return success();
  RuntimeBuilder builder(symbols, function);
  for (auto exit : function.getOps<func::ReturnOp>()) {
    builder.moveTo(exit);
    exit->setOperands(builder.select(exit.getOperand(0), exit.getOperand(1),
                                     builder.i32(-1)));
  }
  return lowerRest(builder, function, /*count=*/false);
}

namespace {
class ConvertStateToRuntimePass
    : public vela::impl::ConvertStateToRuntimeBase<ConvertStateToRuntimePass> {
public:
  using Base::Base;

  void runOnOperation() override {
    if (failed(convert(getOperation())))
      signalPassFailure();
  }

private:
  LogicalResult convert(ModuleOp module);
};
} // namespace

LogicalResult ConvertStateToRuntimePass::convert(ModuleOp module) {
  func::FuncOp handler = packet::findHandler(module);
  if (!handler || failed(checkNames(module)))
    return failure();
  handler.setName("vela_handle");
  handler.setPublic();
  SymbolTable symbols(module);
  StateInventory inventory(module);
  RuntimeBuilder builder(symbols, handler);

  LearnedValues learned =
      learn ? findLearnedValues(inventory) : LearnedValues();
  uint64_t burstBytes = 0;
  for (StateAccessOpInterface access : inventory.getAccesses())
    if (access.isBurst())
      burstBytes = std::max(burstBytes, access.getByteRange().size);
  module->setAttr(burstWordsAttrName,
                  builder.getI64IntegerAttr(int64_t(burstBytes / 4)));
  for (const StateObject &object : inventory.getObjects())
    if (cast<state::ObjectOp>(*object.op).getCacheAttr() &&
        object.hasWrittenElements())
      object.op->setAttr(writtenAttrName, builder.getUnitAttr());
  if (count)
    countInstructions(builder, handler);
  if (reportWork && reportSteps)
    return module.emitError("report-work and report-steps exclude each other");
  if (reportWork)
    runtime::reportWork(builder, handler);
  Steps steps(reportSteps);
  std::vector<Restart> restarts = lowerLocks(builder, handler, steps);
  steps.reportAccessesAndInputs(builder, handler);
  if (reportSteps)
    module->setAttr(stepsAttrName, builder.getArrayAttr(steps.getAll()));
  keepRetiredEntries(builder, handler, inventory);
  bool hasOrdering = lowerOrdering(builder, handler);
  if (trackSites)
    module->setAttr(sitesAttrName, builder.getArrayAttr(
                                       runtime::trackSites(builder, handler)));
  lowerAccesses(builder, inventory, learned, count, hasOrdering);
  branchToRestarts(builder, restarts);
  for (auto exit : handler.getOps<func::ReturnOp>()) {
    builder.moveTo(exit);
    builder.call("set_egress_port", 0, exit.getOperand(1));
    exit->eraseOperand(1);
  }
  FailureOr<uint64_t> scratchWords = lowerRest(builder, handler, count);
  if (failed(scratchWords) || failed(lowerSteering(module, symbols)) ||
      failed(lowerSharding(symbols)))
    return failure();
  module->setAttr(scratchWordsAttrName,
                  builder.getI64IntegerAttr(int64_t(*scratchWords)));
  buildLoader(module, symbols, handler);
  return success();
}
