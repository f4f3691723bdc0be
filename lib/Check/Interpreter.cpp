#include "Interpreter.h"

#include "PacketRun.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Dialect/Packet/PacketOps.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;

Block *PacketRun::follow(Operation *terminator) {
  auto branch = cast<BranchOpInterface>(terminator);
  unsigned taken = 0;
  if (auto fork = dyn_cast<cf::CondBranchOp>(terminator))
    taken = get(fork.getCondition()) ? 0 : 1;
  if (auto choice = dyn_cast<cf::SwitchOp>(terminator);
      choice && choice.getCaseValues())
    for (auto [index, label] :
         llvm::enumerate(choice.getCaseValues()->getValues<APInt>()))
      if (taken == 0 && label == values.at(choice.getFlag()))
        taken = index + 1;
  Block *next = terminator->getSuccessor(taken);
  auto passed = llvm::map_to_vector(
      branch.getSuccessorOperands(taken).getForwardedOperands(),
      [&](Value operand) { return values.at(operand); });
  for (auto [argument, value] : llvm::zip(next->getArguments(), passed))
    values[argument] = value;
  return next;
}

void PacketRun::finish(func::ReturnOp exit) {
  uint64_t verdict = get(exit.getOperand(0));
  run.outcome = {hasFaulted || verdict >= trace::verdictCount
                     ? trace::Verdict::Aborted
                     : trace::Verdict(verdict),
                 uint32_t(get(exit.getOperand(1))), std::move(frame)};
  run.isPossible = evictions == choices.evictions.size();
}

Run PacketRun::execute() {
  constexpr uint64_t maxBlocks = 1 << 24;
  const StateInventory &inventory = reference.getBlocks().getInventory();
  Block *block = &reference.getHandler().front();
  SmallVector<APInt, 3> operands;
  for (uint64_t count = 0; count < maxBlocks; ++count) {
    for (Operation &op : block->without_terminator()) {
      if (isa<arith::ArithDialect>(op.getDialect()) ||
          isa<packet::CrcOp, packet::ByteSwapOp>(op)) {
        operands.clear();
        for (Value operand : op.getOperands())
          operands.push_back(values.at(operand));
        values[op.getResult(0)] = evaluatePure(&op, operands);
      } else if (isa<state::FenceOp>(op)) {
        run.events.push_back({&op, std::nullopt});
      } else if (auto access = dyn_cast<StateAccessOpInterface>(op); !access) {
        executeOnPacket(&op);
      } else if (auto reservation = dyn_cast<state::ReserveOp>(op)) {
        reserve(reservation, inventory.getObjectOf(access));
      } else if (isKeyed(access.getAccessKind())) {
        executeOnTable(access, inventory.getObjectOf(access));
      } else {
        executeOnElement(access, inventory.getObjectOf(access));
      }
    }
    if (auto exit = dyn_cast<func::ReturnOp>(block->back())) {
      finish(exit);
      return std::move(run);
    }
    block = follow(&block->back());
  }
  run.isPossible = false;
  return std::move(run);
}

Run checker::interpret(const Reference &reference, const Packet &packet,
                       const Choices &choices, Changes changes) {
  return PacketRun(reference, packet, choices, std::move(changes)).execute();
}
