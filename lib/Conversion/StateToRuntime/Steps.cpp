// Numbers the steps that `vela check` lists when a schedule fails, and those
// that `vela simulate` charges time for.

#include "RuntimeBuilder.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Conversion/Passes.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;

void Steps::report(RuntimeBuilder &builder, const Twine &description) {
  if (!isEnabled)
    return;
  builder.callPlain("at_step", 0, builder.i32(int64_t(steps.size())));
  steps.push_back(withSourceName(builder.getLoc(), description.str()));
}

void Steps::reportAccessesAndInputs(RuntimeBuilder &builder,
                                    func::FuncOp handler) {
  for (Operation &op : handler.getOps()) {
    builder.moveTo(&op);
    if (isa<packet::TimeOp>(op))
      report(builder, "reads the clock");
    if (isa<packet::RandomOp>(op))
      report(builder, "draws a random number");
    auto access = dyn_cast<StateAccessOpInterface>(op);
    if (!access || !isEnabled)
      continue;
    auto object =
        builder.getSymbols().lookup<state::ObjectOp>(access.getObjectName());
    SmallVector<StringRef> names = object.getFieldNames();
    if (names.empty())
      names.push_back(object.getSymName());
    report(builder,
           getName(access.getAccessKind()) + " " + llvm::join(names, ", "));
  }
}

static bool areOnOneLine(Operation *left, Operation *right) {
  auto getLine = [](Operation *op) {
    return StringRef(formatLocation(op->getLoc())).rsplit(':').first.str();
  };
  return getLine(left) == getLine(right);
}

/// A step ends with any op on state, so that the work after an access is not
/// charged before it.
void runtime::reportWork(RuntimeBuilder &builder, func::FuncOp handler) {
  WorkCounter counter(handler);
  SmallVector<std::pair<Operation *, Work>> steps;
  Operation *last = nullptr;
  handler.getBody().walk<WalkOrder::PreOrder>([&](Operation *op) {
    Work work = counter.count(op);
    bool isOnState = isa<state::StateDialect>(op->getDialect());
    if (work.isEmpty() && !isOnState)
      return;
    if (!last || last->getBlock() != op->getBlock() || !areOnOneLine(last, op))
      steps.emplace_back(op, Work());
    steps.back().second.add(work);
    last = isOnState ? nullptr : op;
  });
  SmallVector<Attribute> locations;
  SmallVector<Attribute> works;
  for (auto &[op, work] : steps) {
    builder.moveTo(op);
    builder.callPlain("at_step", 0, builder.i32(int64_t(locations.size())));
    locations.push_back(op->getLoc());
    works.push_back(builder.getDenseF64ArrayAttr(work.amounts));
  }
  Operation *module = handler->getParentOp();
  module->setAttr(stepsAttrName, builder.getArrayAttr(locations));
  module->setAttr(stepWorkAttrName, builder.getArrayAttr(works));
}
