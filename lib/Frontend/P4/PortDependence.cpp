// Follows the ingress port to the decisions that it feeds.

#include "Stages.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "vela/Frontend/P4Importer.h"

using namespace mlir;
using namespace vela;

/// True for the switch's own test of whether a packet is marked to drop. A
/// program that sends packets back where they came from meets only that test.
static bool isDropTest(Operation *op) {
  auto comparison = dyn_cast<arith::CmpIOp>(op);
  if (!comparison || comparison.getPredicate() != arith::CmpIPredicate::eq)
    return false;
  std::optional<APInt> other = IntegerBuilder::getConstant(comparison.getRhs());
  return other && *other == p4::dropPort;
}

std::optional<Location> vela::findPortDependence(ModuleOp module) {
  SetVector<Value> dependent;
  module.walk([&](packet::IngressPortOp port) { dependent.insert(port); });
  for (size_t next = 0; next < dependent.size(); ++next)
    for (OpOperand &use : dependent[next].getUses()) {
      Operation *user = use.getOwner();
      auto branch = dyn_cast<BranchOpInterface>(user);
      std::optional<BlockArgument> argument =
          branch ? branch.getSuccessorBlockArgument(use.getOperandNumber())
                 : std::nullopt;
      if (argument)
        dependent.insert(*argument);
      else if (branch || isa<state::LookupOp, state::MatchOp>(user))
        return user->getLoc();
      else if (!isDropTest(user))
        dependent.insert_range(user->getResults());
    }
  return std::nullopt;
}
