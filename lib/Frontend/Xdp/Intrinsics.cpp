// Spells out LLVM's integer intrinsics as plain arithmetic.

#include "Stages.h"
#include "llvm/CodeGen/IntrinsicLowering.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace vela;

static Value *expandFunnelShift(IRBuilder<> &builder, IntrinsicInst &call) {
  Value *high = call.getArgOperand(0);
  Value *low = call.getArgOperand(1);
  Value *width =
      ConstantInt::get(call.getType(), call.getType()->getIntegerBitWidth());
  Value *amount = builder.CreateURem(call.getArgOperand(2), width);
  Value *rest = builder.CreateSub(width, amount);
  bool isLeft = call.getIntrinsicID() == Intrinsic::fshl;
  Value *joined =
      builder.CreateOr(builder.CreateShl(high, isLeft ? amount : rest),
                       builder.CreateLShr(low, isLeft ? rest : amount));
  return builder.CreateSelect(builder.CreateIsNull(amount), isLeft ? high : low,
                              joined);
}

/// Reverses the order of the `step`-bit groups of `value`.
static Value *expandReversal(IRBuilder<> &builder, Value *value,
                             unsigned step) {
  unsigned width = value->getType()->getIntegerBitWidth();
  Value *result = Constant::getNullValue(value->getType());
  for (unsigned bit = 0; bit < width; bit += step) {
    Value *group = builder.CreateAnd(builder.CreateLShr(value, bit),
                                     APInt::getLowBitsSet(width, step));
    result =
        builder.CreateOr(builder.CreateShl(group, width - step - bit), result);
  }
  return result;
}

static Value *overflows(IRBuilder<> &builder, BinaryOpIntrinsic &call,
                        Value *result) {
  Value *left = call.getLHS();
  Value *right = call.getRHS();
  if (call.getBinaryOp() == Instruction::Mul) {
    Type *wide = left->getType()->getExtendedType();
    auto widen = [&](Value *value) {
      return builder.CreateIntCast(value, wide, call.isSigned());
    };
    return builder.CreateICmpNE(builder.CreateMul(widen(left), widen(right)),
                                widen(result));
  }
  bool isAdd = call.getBinaryOp() == Instruction::Add;
  if (!call.isSigned())
    return isAdd ? builder.CreateICmpULT(result, left)
                 : builder.CreateICmpULT(left, right);
  return builder.CreateXor(builder.CreateIsNeg(right),
                           isAdd ? builder.CreateICmpSLT(result, left)
                                 : builder.CreateICmpSGT(result, left));
}

static Value *expandChecked(IRBuilder<> &builder, BinaryOpIntrinsic &call) {
  Value *result =
      builder.CreateBinOp(call.getBinaryOp(), call.getLHS(), call.getRHS());
  Value *overflow = overflows(builder, call, result);
  if (isa<WithOverflowInst>(call)) {
    for (User *user : make_early_inc_range(call.users()))
      if (auto *part = dyn_cast<ExtractValueInst>(user)) {
        part->replaceAllUsesWith(part->getIndices()[0] == 0 ? result
                                                            : overflow);
        part->eraseFromParent();
      }
    return call.use_empty() ? PoisonValue::get(call.getType()) : nullptr;
  }
  unsigned width = result->getType()->getIntegerBitWidth();
  Value *limit = builder.getInt(call.getBinaryOp() == Instruction::Add
                                    ? APInt::getMaxValue(width)
                                    : APInt::getZero(width));
  if (call.isSigned())
    limit =
        builder.CreateSelect(builder.CreateIsNeg(result),
                             builder.getInt(APInt::getSignedMaxValue(width)),
                             builder.getInt(APInt::getSignedMinValue(width)));
  return builder.CreateSelect(overflow, limit, result);
}

/// What replaces `call`, or null if it stays.
static Value *expand(IntrinsicInst &call) {
  IRBuilder<> builder(&call);
  Value *first = call.getArgOperand(0);
  if (auto *checked = dyn_cast<BinaryOpIntrinsic>(&call))
    return expandChecked(builder, *checked);
  if (auto *extreme = dyn_cast<MinMaxIntrinsic>(&call))
    return builder.CreateSelect(
        builder.CreateICmp(extreme->getPredicate(), first, extreme->getRHS()),
        first, extreme->getRHS());
  if (auto *order = dyn_cast<CmpIntrinsic>(&call)) {
    auto test = [&](CmpInst::Predicate predicate) {
      return builder.CreateZExt(
          builder.CreateICmp(predicate, first, order->getRHS()),
          call.getType());
    };
    return builder.CreateSub(test(order->getGTPredicate()),
                             test(order->getLTPredicate()));
  }
  switch (call.getIntrinsicID()) {
  case Intrinsic::abs:
    return builder.CreateSelect(builder.CreateIsNeg(first),
                                builder.CreateNeg(first), first);
  case Intrinsic::fshl:
  case Intrinsic::fshr:
    return expandFunnelShift(builder, call);
  case Intrinsic::bitreverse:
    return expandReversal(builder, first, 1);
  case Intrinsic::bswap:
    return is_contained({16U, 32U, 64U}, call.getType()->getIntegerBitWidth())
               ? nullptr
               : expandReversal(builder, first, 8);
  default:
    return nullptr;
  }
}

void xdp::expandIntrinsics(Function &program) {
  SmallVector<IntrinsicInst *> calls;
  for (Instruction &instruction : instructions(program))
    if (auto *call = dyn_cast<IntrinsicInst>(&instruction))
      calls.push_back(call);

  IntrinsicLowering lowering(program.getDataLayout());
  for (IntrinsicInst *call : calls) {
    if (is_contained({Intrinsic::ctpop, Intrinsic::ctlz, Intrinsic::cttz},
                     call->getIntrinsicID())) {
      lowering.LowerIntrinsicCall(call);
    } else if (call->isAssumeLikeIntrinsic() && call->use_empty()) {
      call->eraseFromParent();
    } else if (Value *value = call->arg_empty() ? nullptr : expand(*call)) {
      call->replaceAllUsesWith(value);
      call->eraseFromParent();
    }
  }
}
