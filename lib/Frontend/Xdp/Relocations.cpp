// CO-RE lets a loader adapt a program to the running kernel's types. Of those,
// a card has only `xdp_md`. The others are taken to be as they were compiled.

#include "Stages.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/IntrinsicsBPF.h"

using namespace llvm;
using namespace vela;

/// A program may declare only the fields of `xdp_md` that it uses.
static std::optional<uint32_t> findContextOffset(const IntrinsicInst &access) {
  const auto *record = dyn_cast_if_present<DICompositeType>(
      xdp::stripQualifiers(dyn_cast_if_present<DIType>(
          access.getMetadata(LLVMContext::MD_preserve_access_index))));
  uint64_t index = cast<ConstantInt>(access.getArgOperand(2))->getZExtValue();
  if (!record || record->getName().split("___").first != "xdp_md" ||
      index >= record->getElements().size())
    return std::nullopt;
  return xdp::getContextOffset(
      cast<DIType>(record->getElements()[index])->getName());
}

/// What replaces `call`, or null if it stays and is refused later.
static Value *resolve(IntrinsicInst &call) {
  constexpr uint64_t fieldExists = 2;
  constexpr uint64_t typeOrValueExists = 0;
  IRBuilder<> builder(&call);
  auto asks = [&](uint64_t question) {
    return cast<ConstantInt>(call.getArgOperand(call.arg_size() - 1))
        ->equalsInt(question);
  };
  switch (call.getIntrinsicID()) {
  case Intrinsic::preserve_union_access_index:
  case Intrinsic::preserve_static_offset:
    return call.getArgOperand(0);
  case Intrinsic::preserve_struct_access_index:
    if (std::optional<uint32_t> offset = findContextOffset(call))
      return builder.CreatePtrAdd(call.getArgOperand(0),
                                  builder.getInt64(*offset));
    return builder.CreateInBoundsGEP(
        call.getParamElementType(0), call.getArgOperand(0),
        {builder.getInt32(0), call.getArgOperand(1)});
  case Intrinsic::preserve_array_access_index: {
    SmallVector<Value *> indices(
        cast<ConstantInt>(call.getArgOperand(1))->getZExtValue(),
        builder.getInt32(0));
    indices.push_back(call.getArgOperand(2));
    return builder.CreateInBoundsGEP(call.getParamElementType(0),
                                     call.getArgOperand(0), indices);
  }
  case Intrinsic::bpf_preserve_field_info:
    return asks(fieldExists) ? ConstantInt::get(call.getType(), 1) : nullptr;
  case Intrinsic::bpf_preserve_type_info:
  case Intrinsic::bpf_preserve_enum_value:
    return asks(typeOrValueExists) ? ConstantInt::get(call.getType(), 1)
                                   : nullptr;
  default:
    return nullptr;
  }
}

void xdp::resolveRelocations(Module &module) {
  for (Function &function : module)
    for (Instruction &instruction :
         make_early_inc_range(instructions(function))) {
      auto *call = dyn_cast<IntrinsicInst>(&instruction);
      if (Value *value = call ? resolve(*call) : nullptr) {
        call->replaceAllUsesWith(value);
        call->eraseFromParent();
      }
    }
}
