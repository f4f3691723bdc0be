// Before its third version BPF had only 64-bit arithmetic, and C's 32-bit
// values were masked where they were used. The cards' words have 32 bits, and
// an update is recognised as an atomic only at the width of its element. So
// this narrows each operation of which only the low half is ever used.

#include "LiftObject.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/DemandedBits.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace vela;

/// Whether the low half of the result follows from those of the operands.
static bool keepsHalvesApart(const Instruction &instruction) {
  if (instruction.getOpcode() == Instruction::Shl) {
    const auto *amount = dyn_cast<ConstantInt>(instruction.getOperand(1));
    return amount && amount->getValue().ult(32);
  }
  return is_contained<unsigned>({Instruction::Add, Instruction::Sub,
                                 Instruction::Mul, Instruction::And,
                                 Instruction::Or, Instruction::Xor,
                                 Instruction::Select, Instruction::PHI},
                                instruction.getOpcode());
}

static void narrow(Instruction &instruction) {
  IRBuilder<> builder(&instruction);
  Type *half = builder.getInt32Ty();
  auto getLow = [&](unsigned operand) {
    return builder.CreateTrunc(instruction.getOperand(operand), half);
  };
  Value *low = nullptr;
  if (auto *join = dyn_cast<PHINode>(&instruction)) {
    PHINode *own = builder.CreatePHI(half, join->getNumIncomingValues());
    for (auto [operand, block] : enumerate(join->blocks())) {
      builder.SetInsertPoint(block->getTerminator());
      own->addIncoming(own->getBasicBlockIndex(block) >= 0
                           ? own->getIncomingValueForBlock(block)
                           : getLow(operand),
                       block);
    }
    builder.SetInsertPoint(join->getParent()->getFirstInsertionPt());
    low = own;
  } else if (isa<SelectInst>(instruction)) {
    Value *ifTrue = getLow(1);
    low = builder.CreateSelect(instruction.getOperand(0), ifTrue, getLow(2));
  } else {
    Value *left = getLow(0);
    low = builder.CreateBinOp(Instruction::BinaryOps(instruction.getOpcode()),
                              left, getLow(1));
  }
  instruction.replaceAllUsesWith(
      builder.CreateZExt(low, instruction.getType()));
  instruction.eraseFromParent();
}

void xdp::narrowArithmetic(Function &function) {
  AssumptionCache assumptions(function);
  DominatorTree dominators(function);
  DemandedBits demanded(function, assumptions, dominators);
  SmallVector<Instruction *> chosen;
  for (Instruction &instruction : instructions(function))
    if (instruction.getType()->isIntegerTy(64) &&
        keepsHalvesApart(instruction) &&
        demanded.getDemandedBits(&instruction).isIntN(32))
      chosen.push_back(&instruction);
  if (chosen.empty())
    return;
  // What LLVM has concluded about a high half need no longer hold.
  for (Instruction &instruction : instructions(function))
    if (instruction.getType()->isIntegerTy() && !isa<CallInst>(instruction))
      instruction.dropPoisonGeneratingFlags();
  for (Instruction *instruction : chosen)
    narrow(*instruction);
}
