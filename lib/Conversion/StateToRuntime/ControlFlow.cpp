#include "RuntimeBuilder.h"
#include "common/vela_constants.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "llvm/ADT/PostOrderIterator.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using Predicate = IntegerBuilder::Predicate;

void runtime::lowerSwitches(func::FuncOp handler) {
  for (auto choice : llvm::to_vector(handler.getOps<cf::SwitchOp>())) {
    IntegerBuilder builder(choice);
    Block *block = choice->getBlock();
    for (auto [index, destination] :
         llvm::enumerate(choice.getCaseDestinations())) {
      APInt label = choice.getCaseValuesAttr().getValues<APInt>()[index];
      Block *next = builder.createBlock(block->getParent(),
                                        std::next(block->getIterator()));
      builder.setInsertionPointToEnd(block);
      cf::CondBranchOp::create(builder,
                               builder.compare(Predicate::eq, choice.getFlag(),
                                               builder.constant(label)),
                               destination, choice.getCaseOperands(index), next,
                               ValueRange());
      block = next;
    }
    builder.setInsertionPointToEnd(block);
    cf::BranchOp::create(builder, choice.getDefaultDestination(),
                         choice.getDefaultOperands());
    choice.erase();
  }
}

void runtime::countInstructions(RuntimeBuilder &builder, func::FuncOp handler) {
  for (auto [number, block] : llvm::enumerate(handler.getBody())) {
    double instructions = 0;
    for (Operation &op : block)
      instructions += estimateInstructions(&op);
    builder.moveTo(block.getTerminator());
    builder.callPlain("count_basic_block", 0, builder.i32(int64_t(number)));
    if (instructions > 0)
      builder.callPlain("count_instructions", 0,
                        builder.i32(std::lround(instructions)));
  }
}

/// Every cycle passes through one of these blocks; the op is a way back to it.
static llvm::MapVector<Block *, Operation *>
findLoopHeads(func::FuncOp handler) {
  llvm::MapVector<Block *, Operation *> heads;
  DenseSet<Block *> passed;
  for (Block *block :
       llvm::ReversePostOrderTraversal<Block *>(&handler.front())) {
    passed.insert(block);
    for (Block *next : block->getSuccessors())
      if (passed.contains(next))
        heads.insert({next, block->getTerminator()});
  }
  return heads;
}

SmallVector<Attribute> runtime::trackSites(RuntimeBuilder &builder,
                                           func::FuncOp handler) {
  SmallVector<Attribute> sites;
  auto mark = [&] {
    builder.call("at_site", 0, builder.i32(int64_t(sites.size())));
    sites.push_back(builder.getLoc());
  };
  for (Operation &op : handler.getOps())
    if (isa<StateAccessOpInterface, BufferAccessOpInterface>(op)) {
      builder.moveTo(&op);
      mark();
    }

  for (auto [head, backEdge] : findLoopHeads(handler)) {
    builder.setLoc(backEdge->getLoc());
    Block *body = head->splitBlock(head->begin());
    Block *abort = builder.createBlock(body);
    func::ReturnOp::create(
        builder, ValueRange{builder.i32(VELA_ABORTED), builder.i32(0)});
    builder.setInsertionPointToEnd(head);
    mark();
    cf::CondBranchOp::create(
        builder, builder.compare(Predicate::ne, builder.call("iterate", 32), 0),
        body, abort);
  }
  return sites;
}
