// A card runs code only when a packet arrives. So an entry's timer fires when a
// packet next uses that entry's key, just before that use. A packet then sees
// the entry as the kernel would have left it.

#include "Stages.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

static std::optional<uint64_t> findTimerOffset(const DIType *type) {
  const auto *record =
      dyn_cast_if_present<DICompositeType>(stripQualifiers(type));
  if (!record || asArray(record))
    return std::nullopt;
  if (record->getName() == "bpf_timer")
    return 0;
  for (const DINode *node : record->getElements())
    if (const auto *member = dyn_cast<DIDerivedType>(node))
      if (std::optional<uint64_t> within =
              findTimerOffset(member->getBaseType()))
        return member->getOffsetInBits() / 8 + *within;
  return std::nullopt;
}

static SmallVector<CallInst *> findCalls(Function &function,
                                         ArrayRef<StringRef> names) {
  SmallVector<CallInst *> calls;
  for (Instruction &instruction : instructions(function))
    if (auto *call = dyn_cast<CallInst>(&instruction);
        call && is_contained(names, call->getCalledOperand()->getName()))
      calls.push_back(call);
  return calls;
}

/// The map whose entry holds `timer`, or null if that is not evident.
static Value *findOwner(Value *timer) {
  SmallVector<const Value *> entries;
  getUnderlyingObjects(timer, entries, nullptr, /*MaxLookup=*/0);
  SmallPtrSet<Value *, 1> maps;
  for (const Value *entry : entries) {
    const auto *call = dyn_cast<CallInst>(entry);
    if (call && call->getCalledOperand()->getName() == "xdp.map_lookup_at")
      maps.insert(call->getArgOperand(0));
    else if (!isa<ConstantPointerNull>(entry))
      return nullptr;
  }
  return maps.size() == 1 ? *maps.begin() : nullptr;
}

namespace {
/// A function that the timers of one map may call.
struct Callback {
  Value *map;
  Function *function;
  uint64_t timerOffset;

  bool operator==(const Callback &) const = default;
};
} // namespace

static Expected<Callback> describeCallback(CallInst &naming,
                                           const Globals &globals) {
  auto *function = dyn_cast<Function>(naming.getArgOperand(1));
  Value *map = findOwner(naming.getArgOperand(0));
  const auto *info = globals.find(map ? map->getName().str() : "");
  std::optional<uint64_t> offset;
  if (info != globals.end() && info->second.map)
    offset = findTimerOffset(info->second.map->valueType);
  if (!function || !offset)
    return createStringError(
        "cannot tell which map and callback this timer has");
  if (!findCalls(*function, {"xdp.time", "xdp.timer_callback"}).empty())
    return createStringError(
        "a timer whose callback starts a timer or reads the clock is not "
        "supported, since a card runs code only when a packet arrives");
  return Callback{map, function, *offset};
}

void xdp::fireTimersOnUse(Function &program, const Globals &globals,
                          const Locator &locator) {
  SmallVector<Callback> callbacks;
  for (CallInst *naming : findCalls(program, {"xdp.timer_callback"})) {
    IRBuilder<> builder(naming);
    Expected<Callback> callback = describeCallback(*naming, globals);
    size_t index =
        callback ? find(callbacks, *callback) - callbacks.begin() : 0;
    if (!callback) {
      refuse(builder, toString(callback.takeError()));
    } else if (index == callbacks.size()) {
      callbacks.push_back(*callback);
      mlir::emitWarning(locator.get(*naming))
          << "this timer fires only when a packet next uses its entry's key; "
             "until then the entry stays in '"
          << globals.find(callback->map->getName().str())->second.sourceName
          << "'";
    }
    naming->replaceAllUsesWith(builder.getInt32(index + 1));
    naming->eraseFromParent();
  }

  Function *fire = program.getParent()->getFunction("xdp.fire_timer");
  for (CallInst *use :
       findCalls(program, {"xdp.map_lookup_at", "xdp.map_update_at",
                           "xdp.map_delete_at"})) {
    IRBuilder<> builder(use);
    Value *map = use->getArgOperand(0);
    Value *key = use->getArgOperand(use->arg_size() > 2 ? 2 : 1);
    SmallVector<const Value *> possible;
    getUnderlyingObjects(map, possible, nullptr, /*MaxLookup=*/0);
    for (auto [index, callback] : enumerate(callbacks))
      if (map == callback.map)
        builder.CreateCall(fire,
                           {map, key, builder.getInt32(callback.timerOffset),
                            builder.getInt32(index + 1), callback.function});
      else if (is_contained(possible, callback.map))
        refuse(builder, "a map with timers cannot be chosen at run time");
  }
}
