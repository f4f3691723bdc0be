#include "LockedBlocks.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/SteeringKey.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"
#include "llvm/ADT/PostOrderIterator.h"

namespace vela {
#define GEN_PASS_DEF_OUTLINESTEERING
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
/// Builds the function that gives whether a packet has a key, and that key.
class KeyFunctionBuilder {
public:
  KeyFunctionBuilder(func::FuncOp handler, const SteeringKey &steering)
      : handler(handler), steering(steering), builder(handler) {}

  func::FuncOp build();

private:
  Block *addTwin(Block *block);
  void copy(Block *block);
  /// Works `value` out again from the arguments of blocks.
  Value recompute(Value value, IRMapping &recomputed);

  func::FuncOp handler;
  const SteeringKey &steering;
  IntegerBuilder builder;
  func::FuncOp function;
  IRMapping twins;
  Block *noKey = nullptr;
};
} // namespace

Block *KeyFunctionBuilder::addTwin(Block *block) {
  Block *twin = builder.createBlock(
      &function.getBody(), function.end(), block->getArgumentTypes(),
      SmallVector<Location>(block->getNumArguments(), builder.getLoc()));
  twins.map(block, twin);
  twins.map(block->getArguments(), twin->getArguments());
  return twin;
}

void KeyFunctionBuilder::copy(Block *block) {
  for (Block *next : block->getSuccessors())
    if (!twins.contains(next)) {
      addTwin(next);
      cf::BranchOp::create(builder, noKey);
    }
  builder.setInsertionPointToEnd(twins.lookup(block));
  for (Operation &op : block->without_terminator())
    if (steering.ops.contains(&op))
      builder.clone(op, twins);
  // Nothing that is kept uses what the others are passed to.
  IRMapping own = twins;
  for (Value operand : block->getTerminator()->getOperands())
    if (!twins.contains(operand))
      own.map(operand, builder.constantLike(operand, 0));
  builder.clone(*block->getTerminator(), own);
}

Value KeyFunctionBuilder::recompute(Value value, IRMapping &recomputed) {
  Operation *op = value.getDefiningOp();
  if (!op) {
    recomputed.map(value, twins.lookup(value));
  } else if (!recomputed.contains(value)) {
    for (Value operand : op->getOperands())
      recompute(operand, recomputed);
    builder.clone(*op, recomputed);
  }
  return recomputed.lookup(value);
}

func::FuncOp KeyFunctionBuilder::build() {
  SmallVector<Type> results(1 + steering.key.size(), builder.getI32Type());
  results.front() = builder.getI1Type();
  function = func::FuncOp::create(
      builder, packet::steeringKeyName,
      builder.getFunctionType(handler.getArgumentTypes(), results));
  auto order = llvm::filter_to_vector(
      llvm::ReversePostOrderTraversal<Block *>(&handler.front()),
      [&](Block *block) { return steering.before.contains(block); });
  for (Block *block : order)
    addTwin(block);
  addTwin(steering.point);
  IRMapping recomputed;
  SmallVector<Value> found{builder.constant(1, 1)};
  for (Value word : steering.key)
    found.push_back(recompute(word, recomputed));
  func::ReturnOp::create(builder, found);

  noKey = builder.createBlock(&function.getBody(), function.end());
  func::ReturnOp::create(builder, llvm::map_to_vector(found, [&](Value value) {
                           return builder.constantLike(value, 0);
                         }));
  for (Block *block : order)
    copy(block);
  simplify(function);
  return function;
}

namespace {
class OutlineSteeringPass
    : public vela::impl::OutlineSteeringBase<OutlineSteeringPass> {
  void runOnOperation() override {
    for (auto op : llvm::to_vector(getOperation().getOps<state::SteeringOp>()))
      if (failed(outline(op)))
        return signalPassFailure();
  }

  LogicalResult outline(state::SteeringOp op) {
    ModuleOp module = getOperation();
    func::FuncOp handler = packet::findHandler(module);
    if (!handler)
      return failure();
    if (module.lookupSymbol(packet::steeringKeyName))
      return op.emitOpError("is not the first; packets can be steered one way");
    auto &blocks = getAnalysis<AtomicBlocks>();
    unsigned block = blocks.getBlockOf(
        blocks.getInventory().findObject(op.getObjectAttr().getAttr()).value());
    for (const BlockLocking &locking :
         findCriticalSections(blocks, findLockedBlocks(blocks))) {
      auto key =
          locking.block == block ? findSteeringKey(locking) : std::nullopt;
      if (!key || locking.instances != op.getGroups().size())
        continue;
      KeyFunctionBuilder(handler, *key).build();
      if (key->flowFields)
        op->setAttr(flowFieldsAttrName, Builder(module).getI32IntegerAttr(
                                            int32_t(*key->flowFields)));
      return success();
    }
    return op.emitOpError()
           << "needs a block with " << op.getGroups().size()
           << " locks, whose key follows from the packet alone";
  }
};
} // namespace
