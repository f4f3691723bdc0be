// Rewrites reads of `xdp_md` into the primitives that convert-xdp-to-state
// knows.

#include "Stages.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

#include <linux/bpf.h>

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

CallInst *xdp::callPrimitive(IRBuilder<> &builder, StringRef name, Type *result,
                             ArrayRef<Value *> arguments,
                             MemoryEffects effects) {
  // Keys differ in length, so whatever takes a map is variadic.
  auto *type = arguments.empty()
                   ? FunctionType::get(result, false)
                   : FunctionType::get(result, builder.getPtrTy(), true);
  FunctionCallee callee =
      builder.GetInsertBlock()->getModule()->getOrInsertFunction(
          ("xdp." + name).str(), type);
  auto *function = cast<Function>(callee.getCallee());
  function->setMemoryEffects(effects);
  function->setDoesNotThrow();
  function->setWillReturn();
  return builder.CreateCall(callee, arguments);
}

std::optional<uint32_t> xdp::getContextOffset(StringRef field) {
  constexpr std::array<StringRef, 6> fields{"data",           "data_end",
                                            "data_meta",      "ingress_ifindex",
                                            "rx_queue_index", "egress_ifindex"};
  const auto *found = llvm::find(fields, field);
  if (found == fields.end())
    return std::nullopt;
  return 4 * (found - fields.begin());
}

/// The field of `xdp_md` at `offset`, as a 64-bit number; null if it is
/// unknown.
static Value *readContextField(IRBuilder<> &builder, uint64_t offset) {
  Type *i32 = builder.getInt32Ty();
  Type *i64 = builder.getInt64Ty();
  Module &module = *builder.GetInsertBlock()->getModule();
  Value *frame = module.getOrInsertGlobal(
      "xdp.frame", ArrayType::get(builder.getInt8Ty(), 0));
  switch (offset) {
  case offsetof(xdp_md, data): {
    Value *skipped =
        builder.CreateLoad(i32, module.getNamedGlobal(metadataBytesName));
    return builder.CreatePtrToInt(
        builder.CreateInBoundsPtrAdd(frame, builder.CreateZExt(skipped, i64)),
        i64);
  }
  case offsetof(xdp_md, data_meta):
    return builder.CreatePtrToInt(frame, i64);
  case offsetof(xdp_md, data_end): {
    Value *length =
        callPrimitive(builder, "length", i32, {},
                      MemoryEffects::inaccessibleMemOnly(ModRefInfo::Ref));
    return builder.CreatePtrToInt(
        builder.CreateInBoundsPtrAdd(frame, builder.CreateZExt(length, i64)),
        i64);
  }
  case offsetof(xdp_md, ingress_ifindex): {
    // Ports count from 0, interfaces from 1.
    Value *port =
        callPrimitive(builder, "ingress_port", i32, {}, MemoryEffects::none());
    return builder.CreateZExt(builder.CreateAdd(port, builder.getInt32(1)),
                              i64);
  }
  case offsetof(xdp_md, rx_queue_index):
    return builder.getInt64(0);
  default:
    return nullptr;
  }
}

bool xdp::rewriteContextReads(Function &program) {
  SmallVector<std::pair<LoadInst *, uint64_t>> reads;
  for (Instruction &instruction : instructions(program)) {
    auto *load = dyn_cast<LoadInst>(&instruction);
    APInt offset(64, 0);
    if (load && load->getType()->isIntegerTy(32) &&
        load->getPointerOperand()->stripAndAccumulateConstantOffsets(
            program.getDataLayout(), offset, /*AllowNonInbounds=*/true) ==
            program.getArg(0))
      reads.emplace_back(load, offset.getZExtValue());
  }

  bool changed = false;
  for (auto [load, offset] : reads) {
    IRBuilder<> builder(load);
    Value *field = readContextField(builder, offset);
    if (!field)
      continue;
    // The kernel likewise widens these 32-bit fields to whole pointers.
    for (User *user : make_early_inc_range(load->users()))
      if (isa<ZExtInst>(user) && user->getType() == field->getType())
        user->replaceAllUsesWith(field);
    load->replaceAllUsesWith(builder.CreateTrunc(field, load->getType()));
    load->eraseFromParent();
    changed = true;
  }
  return changed;
}
