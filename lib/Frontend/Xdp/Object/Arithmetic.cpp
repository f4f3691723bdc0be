// Lifts BPF's arithmetic, which unlike LLVM's is defined for all operands.

#include "FunctionLifter.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

/// Dividing by zero gives zero and leaves the dividend as the remainder.
/// Dividing the least number by -1 wraps.
static Value *divide(IRBuilder<> &builder, Value *left, Value *right,
                     bool isSigned, bool wantsRemainder) {
  Type *type = left->getType();
  Value *zero = Constant::getNullValue(type);
  Value *isZero = builder.CreateIsNull(right);
  Value *isMinusOne =
      isSigned ? builder.CreateICmpEQ(right, Constant::getAllOnesValue(type))
               : builder.getFalse();
  Value *divisor = builder.CreateSelect(builder.CreateOr(isZero, isMinusOne),
                                        ConstantInt::get(type, 1), right);
  if (wantsRemainder)
    return builder.CreateSelect(
        isZero, left,
        builder.CreateBinOp(isSigned ? Instruction::SRem : Instruction::URem,
                            left, divisor));
  Value *quotient = builder.CreateBinOp(
      isSigned ? Instruction::SDiv : Instruction::UDiv, left, divisor);
  return builder.CreateSelect(
      isZero, zero,
      builder.CreateSelect(isMinusOne, builder.CreateNeg(left), quotient));
}

/// Null if `operation` is not a plain binary one.
static Value *combine(IRBuilder<> &builder, unsigned operation, Value *left,
                      Value *right) {
  auto getShift = [&] {
    return builder.CreateAnd(right, left->getType()->getIntegerBitWidth() - 1);
  };
  switch (operation) {
  case BPF_ADD:
    return builder.CreateAdd(left, right);
  case BPF_SUB:
    return builder.CreateSub(left, right);
  case BPF_MUL:
    return builder.CreateMul(left, right);
  case BPF_AND:
    return builder.CreateAnd(left, right);
  case BPF_OR:
    return builder.CreateOr(left, right);
  case BPF_XOR:
    return builder.CreateXor(left, right);
  case BPF_LSH:
    return builder.CreateShl(left, getShift());
  case BPF_RSH:
    return builder.CreateLShr(left, getShift());
  case BPF_ARSH:
    return builder.CreateAShr(left, getShift());
  case BPF_NEG:
    return builder.CreateNeg(left);
  case BPF_MOV:
    return right;
  default:
    return nullptr;
  }
}

Error FunctionLifter::liftByteSwap(const BpfInstruction &instruction) {
  bool isUnconditional = instruction.getClass() == BPF_ALU64;
  bool isToBigEndian = instruction.hasRegisterOperand();
  if (!is_contained({16, 32, 64}, instruction.immediate) ||
      (isUnconditional && isToBigEndian))
    return refuseEncoding(instruction);
  Value *value = read(instruction.destination, instruction.immediate);
  write(instruction.destination,
        isUnconditional || isToBigEndian
            ? builder.CreateUnaryIntrinsic(Intrinsic::bswap, value)
            : value);
  return Error::success();
}

Error FunctionLifter::liftArithmetic(const BpfInstruction &instruction) {
  unsigned operation = instruction.getOperation();
  if (operation == BPF_END)
    return liftByteSwap(instruction);
  int bits = instruction.getClass() == BPF_ALU64 ? 64 : 32;
  Value *left = read(instruction.destination, bits);
  Value *right = getOperand(instruction, bits);
  // The offset selects a signed division, or the width that a move extends.
  int16_t variant = instruction.offset;
  Value *result = nullptr;
  if ((operation == BPF_DIV || operation == BPF_MOD) &&
      (variant == 0 || variant == 1))
    result = divide(builder, left, right, variant == 1, operation == BPF_MOD);
  else if (variant == 0)
    result = combine(builder, operation, left, right);
  else if (operation == BPF_MOV && instruction.hasRegisterOperand() &&
           is_contained({8, 16, 32}, variant) && variant < bits)
    result =
        builder.CreateSExt(read(instruction.source, variant), left->getType());
  if (!result)
    return refuseEncoding(instruction);
  write(instruction.destination, result);
  return Error::success();
}
