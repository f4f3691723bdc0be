// Spells out memcpy, memmove, memset and memcmp as loads and stores.

#include "Stages.h"
#include "llvm/Analysis/TargetTransformInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/LowerMemIntrinsics.h"

using namespace llvm;
using namespace vela;

/// Longer runs become loops.
constexpr uint64_t maxUnrolledBytes = 512;

namespace {
struct Piece {
  uint64_t offset;
  IntegerType *type;
};
} // namespace

/// Words, since that is what keys, values and the cards' registers are made of.
static SmallVector<Piece> cutIntoPieces(LLVMContext &context, uint64_t bytes) {
  SmallVector<Piece> pieces;
  for (uint64_t offset = 0; offset < bytes;) {
    uint64_t size = bit_floor(std::min<uint64_t>(bytes - offset, 4));
    pieces.push_back({offset, IntegerType::get(context, 8 * size)});
    offset += size;
  }
  return pieces;
}

static Value *getAddress(IRBuilder<> &builder, Value *base, Piece piece) {
  return builder.CreateInBoundsPtrAdd(base, builder.getInt64(piece.offset));
}

static Value *load(IRBuilder<> &builder, Value *base, Piece piece) {
  return builder.CreateAlignedLoad(piece.type, getAddress(builder, base, piece),
                                   Align(1));
}

static void unroll(MemIntrinsic *call, uint64_t bytes) {
  IRBuilder<> builder(call);
  SmallVector<Piece> pieces = cutIntoPieces(call->getContext(), bytes);
  // Every load comes before every store, in case the two ranges overlap.
  auto values = map_to_vector(pieces, [&](Piece piece) {
    if (auto *transfer = dyn_cast<MemTransferInst>(call))
      return load(builder, transfer->getRawSource(), piece);
    return builder.CreateMul(
        builder.CreateZExt(cast<MemSetInst>(call)->getValue(), piece.type),
        builder.getInt(
            APInt::getSplat(piece.type->getBitWidth(), APInt(8, 1))));
  });
  for (auto [piece, value] : zip(pieces, values))
    builder.CreateAlignedStore(
        value, getAddress(builder, call->getRawDest(), piece), Align(1));
}

static bool expand(MemIntrinsic *call) {
  TargetTransformInfo generic(call->getDataLayout());
  auto *length = dyn_cast<ConstantInt>(call->getLength());
  if (length && length->getZExtValue() <= maxUnrolledBytes)
    unroll(call, length->getZExtValue());
  else if (auto *copy = dyn_cast<MemCpyInst>(call))
    expandMemCpyAsLoop(copy, generic);
  else if (auto *set = dyn_cast<MemSetInst>(call))
    expandMemSetAsLoop(set);
  else if (!expandMemMoveAsLoop(cast<MemMoveInst>(call), generic))
    return false;
  call->eraseFromParent();
  return true;
}

static bool expandComparison(CallInst *call) {
  auto *length = dyn_cast<ConstantInt>(call->getArgOperand(2));
  if (!length || length->getZExtValue() > maxUnrolledBytes)
    return false;
  IRBuilder<> builder(call);
  Value *order = Constant::getNullValue(call->getType());
  auto pieces = cutIntoPieces(call->getContext(), length->getZExtValue());
  // Backwards, so that the first difference has the last word.
  for (Piece piece : reverse(pieces)) {
    auto read = [&](unsigned argument) {
      Value *value = load(builder, call->getArgOperand(argument), piece);
      return piece.type->getBitWidth() == 8
                 ? value
                 : builder.CreateUnaryIntrinsic(Intrinsic::bswap, value);
    };
    Value *left = read(0);
    Value *right = read(1);
    Value *sign =
        builder.CreateSelect(builder.CreateICmpULT(left, right),
                             Constant::getAllOnesValue(call->getType()),
                             ConstantInt::get(call->getType(), 1));
    order =
        builder.CreateSelect(builder.CreateICmpEQ(left, right), order, sign);
  }
  call->replaceAllUsesWith(order);
  call->eraseFromParent();
  return true;
}

static bool isComparison(const CallInst &call) {
  StringRef name = call.getCalledOperand()->getName();
  return (name == "memcmp" || name == "bcmp") && call.arg_size() == 3 &&
         call.getType()->isIntegerTy();
}

bool xdp::expandMemoryCalls(Function &program) {
  SmallVector<CallInst *> calls;
  for (Instruction &instruction : instructions(program))
    if (auto *call = dyn_cast<CallInst>(&instruction))
      calls.push_back(call);
  bool changed = false;
  for (CallInst *call : calls) {
    if (auto *intrinsic = dyn_cast<MemIntrinsic>(call))
      changed |= expand(intrinsic);
    else if (isComparison(*call))
      changed |= expandComparison(call);
  }
  return changed;
}
