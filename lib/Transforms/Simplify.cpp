#include "vela/Transforms/Simplify.h"

#include "mlir/Analysis/SliceWalk.h"
#include "mlir/IR/Dominance.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Transforms/CSE.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"
#include "vela/Analysis/Reordering.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_SIMPLIFY
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

static bool isChoiceOfConstants(Value value, unsigned depth = 0) {
  constexpr unsigned maxDepth = 4;
  if (IntegerBuilder::getConstant(value))
    return true;
  auto choice = value.getDefiningOp<arith::SelectOp>();
  return choice && depth < maxDepth &&
         isChoiceOfConstants(choice.getTrueValue(), depth + 1) &&
         isChoiceOfConstants(choice.getFalseValue(), depth + 1);
}

/// Turns tests of pointers and error numbers back into the conditions that they
/// were chosen by.
static LogicalResult compareChoice(arith::CmpIOp test,
                                   PatternRewriter &rewriter) {
  auto choice = test.getLhs().getDefiningOp<arith::SelectOp>();
  if (!choice || !isChoiceOfConstants(choice) ||
      !IntegerBuilder::getConstant(test.getRhs()))
    return failure();
  auto compare = [&](Value side) {
    return rewriter.createOrFold<arith::CmpIOp>(
        test.getLoc(), test.getPredicate(), side, test.getRhs());
  };
  Value ifTrue = compare(choice.getTrueValue());
  Value ifFalse = compare(choice.getFalseValue());
  rewriter.replaceOpWithNewOp<arith::SelectOp>(test, choice.getCondition(),
                                               ifTrue, ifFalse);
  return success();
}

static LogicalResult swapNegatedBranch(cf::CondBranchOp branch,
                                       PatternRewriter &rewriter) {
  auto negation = branch.getCondition().getDefiningOp<arith::XOrIOp>();
  if (!negation || !matchPattern(negation.getRhs(), m_One()))
    return failure();
  rewriter.replaceOpWithNewOp<cf::CondBranchOp>(
      branch, negation.getLhs(), branch.getFalseDest(),
      branch.getFalseDestOperands(), branch.getTrueDest(),
      branch.getTrueDestOperands());
  return success();
}

static FrozenRewritePatternSet getPatterns(MLIRContext *context) {
  RewritePatternSet patterns(context);
  for (RegisteredOperationName name : context->getRegisteredOperations())
    if (isa<arith::ArithDialect, cf::ControlFlowDialect>(name.getDialect()))
      name.getCanonicalizationPatterns(patterns, context);
  patterns.add(compareChoice);
  patterns.add(swapNegatedBranch);
  return {std::move(patterns)};
}

/// The one value that `argument` can be, looking through other arguments.
static Value findOnlyOrigin(BlockArgument argument) {
  Value origin;
  WalkContinuation result = walkSlice(argument, [&](Value value) {
    if (isa<BlockArgument>(value) && !value.getParentBlock()->isEntryBlock())
      if (auto predecessors = getControlFlowPredecessors(value))
        return WalkContinuation::advanceTo(*predecessors);
    if (origin)
      return WalkContinuation::interrupt();
    origin = value;
    return WalkContinuation::skip();
  });
  return result.wasInterrupted() ? nullptr : origin;
}

static Value findOnlyInput(BlockArgument argument) {
  auto inputs =
      getControlFlowPredecessors(argument).value_or(SmallVector<Value>());
  llvm::erase(inputs, argument);
  return !inputs.empty() && llvm::all_equal(inputs) ? inputs.front() : nullptr;
}

static bool bypassBlockArguments(func::FuncOp function,
                                 DominanceInfo &dominance) {
  bool changed = false;
  function.walk([&](Block *block) {
    if (block->isEntryBlock())
      return;
    for (BlockArgument argument : block->getArguments()) {
      if (argument.use_empty())
        continue;
      Value same = findOnlyInput(argument);
      if (!same)
        same = findOnlyOrigin(argument);
      if (same && dominance.properlyDominates(same.getParentBlock(), block)) {
        argument.replaceAllUsesWith(same);
        changed = true;
      }
    }
  });
  return changed;
}

/// LLVM keeps such loads, not knowing that a map is never the frame.
static bool reuseFrameLoads(func::FuncOp function, DominanceInfo &dominance) {
  llvm::MapVector<std::pair<Value, Type>, SmallVector<packet::LoadOp>> loads;
  function.walk([&](Operation *op) {
    if (op->getNumOperands() == 0 ||
        !llvm::is_contained(function.getArguments(), op->getOperand(0)))
      return;
    if (auto load = dyn_cast<packet::LoadOp>(op))
      loads[{load.getOffset(), load.getType()}].push_back(load);
  });

  Obstacles obstacles(function);
  constexpr size_t mostTried = 64;
  bool changed = false;
  for (auto &[place, alike] : loads)
    for (auto [index, second] : llvm::enumerate(alike))
      // What spoils the nearest load before it spoils the others too.
      for (size_t back = 1;
           back < std::min(alike.size(), mostTried) && !second->use_empty();
           ++back) {
        packet::LoadOp first =
            alike[(index + alike.size() - back) % alike.size()];
        if (first->use_empty() ||
            !dominance.properlyDominates(first.getResult(), second))
          continue;
        if (!obstacles.mayCross(second, first, second))
          break;
        second.replaceAllUsesWith(first.getResult());
        changed = true;
      }
  return changed;
}

/// MLIR 22 prints a default such as `^bb3(%6#0)`, but cannot read it back.
static void keepReadable(cf::SwitchOp choice) {
  if (llvm::none_of(choice.getDefaultOperands(), [](Value value) {
        return value.getDefiningOp() &&
               value.getDefiningOp()->getNumResults() > 1;
      }))
    return;
  OpBuilder builder(choice);
  Block *detour = builder.createBlock(choice.getDefaultDestination());
  cf::BranchOp::create(builder, choice.getLoc(), choice.getDefaultDestination(),
                       choice.getDefaultOperands());
  choice.getDefaultOperandsMutable().clear();
  choice->setSuccessor(detour, 0);
}

void vela::simplify(func::FuncOp function) {
  constexpr unsigned maxRounds = 8;
  FrozenRewritePatternSet patterns = getPatterns(function.getContext());
  GreedyRewriteConfig config;
  config.setRegionSimplificationLevel(GreedySimplifyRegionLevel::Normal);
  config.setUseTopDownTraversal();
  IRRewriter rewriter(function.getContext());
  bool changed = true;
  for (unsigned round = 0; changed && round < maxRounds; ++round) {
    // Stopping short of a fixed point leaves correct IR.
    std::ignore = applyPatternsGreedily(function, patterns, config);
    DominanceInfo dominance;
    changed = false;
    eliminateCommonSubExpressions(rewriter, dominance, function, &changed);
    changed |= bypassBlockArguments(function, dominance);
    changed |= reuseFrameLoads(function, dominance);
  }
  SmallVector<cf::SwitchOp> choices;
  function.walk([&](cf::SwitchOp choice) { choices.push_back(choice); });
  llvm::for_each(choices, keepReadable);
}

namespace {
class SimplifyPass : public vela::impl::SimplifyBase<SimplifyPass> {
  void runOnOperation() override {
    for (auto function : getOperation().getOps<func::FuncOp>())
      simplify(function);
  }
};
} // namespace
