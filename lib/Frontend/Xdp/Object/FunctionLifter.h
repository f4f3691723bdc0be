#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_FUNCTIONLIFTER_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_FUNCTIONLIFTER_H

#include "Annotations.h"
#include "Instruction.h"
#include "ObjectGlobals.h"
#include "vela/Support/Work.h"
#include "llvm/IR/IRBuilder.h"

namespace vela::xdp {

/// What all the functions of one object are lifted with.
struct LiftContext {
  const BpfObject &object;
  const BtfTypes &types;
  const Annotations &annotations;
  ObjectGlobals &globals;
  llvm::DIBuilder &debugInfo;
  /// As in `XdpImportOptions`.
  bool statesWork = false;
};

/// Gives a function the LLVM IR that does what its BPF code does. Registers are
/// 64-bit variables, and addresses are integers until `recoverPointers` runs.
/// An instruction that cannot be lifted becomes a refusal, which is reported
/// only if the chosen program can reach it.
class FunctionLifter {
public:
  FunctionLifter(const LiftContext &context, llvm::Function &function,
                 Place start);

  /// How many instructions are reachable.
  size_t size() const { return body.size(); }
  void lift();

private:
  Place getPlace() const { return {start.section, 8 * index}; }
  /// The table whose address the instruction at `at` loads, if it does. Each
  /// entry is the offset of an instruction in this function's section.
  std::optional<BpfObject::Symbol>
  findJumpTable(uint64_t at, const BpfInstruction &instruction) const;
  void startFunction();
  void setLine();
  llvm::BasicBlock *getBlock(uint64_t target);
  llvm::Error liftInstruction(BpfInstruction instruction);
  llvm::Error relocateContextField(BpfInstruction &instruction) const;

  llvm::Value *read(unsigned reg, unsigned bits = 64);
  /// Zero-extends a narrower value, as BPF's 32-bit operations do.
  void write(unsigned reg, llvm::Value *value);
  llvm::Value *getOperand(const BpfInstruction &instruction, unsigned bits);

  // Arithmetic.cpp
  llvm::Error liftArithmetic(const BpfInstruction &instruction);
  llvm::Error liftByteSwap(const BpfInstruction &instruction);

  // Accesses.cpp
  llvm::Expected<llvm::Value *> getAddress(unsigned base,
                                           const BpfInstruction &instruction);
  llvm::Error liftConstant(const BpfInstruction &instruction);
  llvm::Error liftAccess(const BpfInstruction &instruction);
  llvm::Error liftAtomic(const BpfInstruction &instruction);

  // FunctionLifter.cpp
  llvm::Error liftIndirectJump(const BpfInstruction &instruction);
  llvm::Error liftJump(const BpfInstruction &instruction);
  llvm::Error liftCall(const BpfInstruction &instruction);
  llvm::Value *spendLoopBudget();
  /// Builds the call that becomes a `packet.work`.
  void stateWork(const Work &work);

  const LiftContext &context;
  llvm::Function &function;
  Place start;
  llvm::ArrayRef<uint8_t> code;
  BpfBody body;
  std::map<uint64_t, llvm::BasicBlock *> blocks;
  /// By the offset of each entry of the function's jump tables.
  std::map<uint64_t, uint64_t> jumpTargets;
  /// The instruction that is being lifted.
  uint64_t index = 0;

  llvm::IRBuilder<> builder;
  std::array<llvm::Value *, MAX_BPF_REG> registers{};
  std::array<llvm::Value *, MAX_BPF_REG> lastValues{};
  llvm::StringMap<llvm::DISubprogram *> scopes;
  llvm::Value *loopBudget = nullptr;
  /// The stack frame is these two, with `variables` on top.
  llvm::AllocaInst *spills = nullptr;
  llvm::AllocaInst *variables = nullptr;
  int variableBytes = 0;
};

/// The error for an encoding that RFC 9669 does not define.
llvm::Error refuseEncoding(const BpfInstruction &instruction);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_FUNCTIONLIFTER_H
