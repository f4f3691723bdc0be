#include "KeyFunction.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Transforms/Simplify.h"
#include "llvm/ADT/PostOrderIterator.h"

using namespace mlir;
using namespace vela;

namespace {
class KeyFunctionBuilder {
public:
  KeyFunctionBuilder(func::FuncOp handler, const SteeringKey &steering)
      : handler(handler), steering(steering), builder(handler) {}

  void build(StringRef name);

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

void KeyFunctionBuilder::build(StringRef name) {
  SmallVector<Type> results(1 + steering.key.size(), builder.getI32Type());
  results.front() = builder.getI1Type();
  function = func::FuncOp::create(
      builder, name,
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
}

void vela::buildKeyFunction(func::FuncOp handler, const SteeringKey &key,
                            StringRef name) {
  KeyFunctionBuilder(handler, key).build(name);
}
