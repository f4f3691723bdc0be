// Rewrites reads of the context and calls on maps into the primitives that
// convert-xdp-to-state knows. Doing it before the last optimisation lets LLVM
// turn keys on the stack into plain values.

#include "Stages.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

#include <linux/bpf.h>

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

static CallInst *callPrimitive(IRBuilder<> &builder, StringRef name,
                               Type *result, ArrayRef<Value *> arguments,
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

/// The field of `xdp_md` at `offset`, as a 64-bit number; null if it is
/// unknown.
static Value *readContextField(IRBuilder<> &builder, uint64_t offset) {
  Type *i32 = builder.getInt32Ty();
  Type *i64 = builder.getInt64Ty();
  Value *frame = builder.GetInsertBlock()->getModule()->getOrInsertGlobal(
      "xdp.frame", ArrayType::get(builder.getInt8Ty(), 0));
  switch (offset) {
  case offsetof(xdp_md, data):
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

/// The definition of the maps that `map` may be, if their sizes agree.
static std::optional<MapDefinition> findDefinition(const Value *map,
                                                   const Globals &globals) {
  SmallVector<const Value *> candidates;
  getUnderlyingObjects(map, candidates, nullptr, /*MaxLookup=*/0);
  std::optional<MapDefinition> common;
  for (const Value *candidate : candidates) {
    if (isa<ConstantPointerNull>(candidate))
      continue;
    const auto *info = globals.find(candidate->getName().str());
    if (!isa<GlobalVariable>(candidate) || info == globals.end())
      return std::nullopt;
    const std::optional<MapDefinition> &own = info->second.map;
    if (!own || (common && (common->keyBytes != own->keyBytes ||
                            common->valueBytes != own->valueBytes)))
      return std::nullopt;
    common = own;
  }
  return common;
}

static void loadWords(IRBuilder<> &builder, Value *address, uint64_t bytes,
                      SmallVectorImpl<Value *> &words) {
  for (uint64_t offset = 0; offset < bytes; offset += 4) {
    Type *type = builder.getIntNTy(8 * std::min<uint64_t>(bytes - offset, 4));
    Value *word = builder.CreateAlignedLoad(
        type, builder.CreateInBoundsPtrAdd(address, builder.getInt64(offset)),
        Align(1));
    words.push_back(builder.CreateZExt(word, builder.getInt32Ty()));
  }
}

static void passByValue(CallInst *call, StringRef name,
                        const MapDefinition &map) {
  IRBuilder<> builder(call);
  SmallVector<Value *> arguments{call->getArgOperand(0)};
  if (name == "map_update") {
    arguments.push_back(call->getArgOperand(1));
    loadWords(builder, call->getArgOperand(2), map.keyBytes, arguments);
    loadWords(builder, call->getArgOperand(3), map.valueBytes, arguments);
  } else {
    loadWords(builder, call->getArgOperand(1), map.keyBytes, arguments);
  }
  MemoryEffects effects =
      name == "map_lookup" ? MemoryEffects::inaccessibleMemOnly(ModRefInfo::Ref)
                           : MemoryEffects::unknown();
  call->replaceAllUsesWith(
      callPrimitive(builder, name, call->getType(), arguments, effects));
  call->eraseFromParent();
}

bool xdp::passKeysByValue(Function &program, const Globals &globals) {
  bool changed = false;
  for (Instruction &instruction : make_early_inc_range(instructions(program))) {
    auto *call = dyn_cast<CallInst>(&instruction);
    StringRef name = call ? call->getCalledOperand()->getName() : "";
    if (!name.consume_front("xdp.") || !name.consume_back("_at"))
      continue;
    if (auto map = findDefinition(call->getArgOperand(0), globals)) {
      passByValue(call, name, *map);
      changed = true;
    }
  }
  return changed;
}
