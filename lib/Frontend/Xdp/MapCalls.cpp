// Rewrites calls on maps into the primitives that convert-xdp-to-state knows.
// Doing it before the last optimisation lets LLVM turn keys on the stack into
// plain values.

#include "Stages.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

#include <linux/bpf.h>

using namespace llvm;
using namespace vela;
using namespace vela::xdp;
using Maps = SmallVector<std::pair<GlobalVariable *, const GlobalInfo *>>;

/// The maps that `map` may be; none if that is not known yet.
static Maps findMaps(Value *map, const Globals &globals) {
  SmallVector<const Value *> candidates;
  getUnderlyingObjects(map, candidates, nullptr, /*MaxLookup=*/0);
  Maps maps;
  for (const Value *candidate : candidates) {
    if (isa<ConstantPointerNull>(candidate))
      continue;
    const auto *info = globals.find(candidate->getName().str());
    if (!isa<GlobalVariable>(candidate) || info == globals.end() ||
        !info->second.map)
      return {};
    maps.emplace_back(cast<GlobalVariable>(const_cast<Value *>(candidate)),
                      &info->second);
  }
  return maps;
}

static SmallVector<Value *> loadWords(IRBuilder<> &builder, Value *address,
                                      uint64_t from, uint64_t to) {
  SmallVector<Value *> words;
  for (uint64_t offset = from; offset < to; offset += 4) {
    Type *type = builder.getIntNTy(8 * std::min<uint64_t>(to - offset, 4));
    Value *word = builder.CreateAlignedLoad(
        type, builder.CreateInBoundsPtrAdd(address, builder.getInt64(offset)),
        Align(1));
    words.push_back(builder.CreateZExt(word, builder.getInt32Ty()));
  }
  return words;
}

/// A trie is searched with the address and the mask of the prefix; see
/// Maps.cpp.
static SmallVector<Value *> loadKey(IRBuilder<> &builder, Value *key,
                                    const MapDefinition &map) {
  if (map.type != BPF_MAP_TYPE_LPM_TRIE)
    return loadWords(builder, key, 0, map.keyBytes);
  Value *length = loadWords(builder, key, 0, 4).front();
  SmallVector<Value *> words = loadWords(builder, key, 4, map.keyBytes);
  Value *isValid =
      builder.CreateICmpULE(length, builder.getInt32(8 * (map.keyBytes - 4)));
  for (uint32_t word = 0, count = words.size(); word < count; ++word) {
    Value *bits = builder.CreateBinaryIntrinsic(Intrinsic::usub_sat, length,
                                                builder.getInt32(32 * word));
    Value *mask = builder.CreateSelect(
        builder.CreateICmpULT(bits, builder.getInt32(32)),
        builder.CreateNot(builder.CreateLShr(builder.getInt32(~0U), bits)),
        builder.getInt32(~0U));
    mask = builder.CreateUnaryIntrinsic(Intrinsic::bswap, mask);
    words.push_back(builder.CreateSelect(isValid, mask, builder.getInt32(0)));
  }
  return words;
}

static Value *findInnerMap(IRBuilder<> &builder, Value *key,
                           const GlobalInfo &outer) {
  SmallVector<Value *> words =
      loadWords(builder, key, 0, outer.map.value().keyBytes);
  Value *found = ConstantPointerNull::get(builder.getPtrTy());
  for (const auto &[bytes, name] : outer.members) {
    Value *matches = builder.getTrue();
    for (auto [word, wanted] : zip(words, toWords(bytes)))
      matches = builder.CreateAnd(
          matches,
          builder.CreateICmpEQ(word, builder.getInt32(uint32_t(wanted))));
    found = builder.CreateSelect(
        matches, builder.GetInsertBlock()->getModule()->getNamedValue(name),
        found);
  }
  return found;
}

static uint64_t getFact(StringRef name, const MapDefinition &map) {
  if (name == "map_type")
    return map.type;
  if (name == "map_value_bytes")
    return map.valueBytes;
  if (name == "map_hash_count")
    return map.getHashCount();
  if (name == "map_filter_bits")
    return map.getFilterBits();
  return map.maxEntries;
}

static Value *passByValue(IRBuilder<> &builder, CallInst *call, StringRef name,
                          const MapDefinition &map, ModRefInfo onLookup) {
  constexpr uint64_t maxPassedBytes = 1 << 20;
  if (map.keyBytes > maxPassedBytes ||
      (name == "map_update" && map.valueBytes > maxPassedBytes)) {
    refuse(builder,
           "a key or value of more than 1 MiB cannot be passed to a map");
    return Constant::getNullValue(call->getType());
  }
  SmallVector<Value *> arguments{call->getArgOperand(0)};
  if (name == "map_update") {
    arguments.push_back(call->getArgOperand(1));
    arguments.append(loadKey(builder, call->getArgOperand(2), map));
    arguments.append(
        loadWords(builder, call->getArgOperand(3), 0, map.valueBytes));
  } else {
    arguments.append(loadKey(builder, call->getArgOperand(1), map));
  }
  return callPrimitive(builder, name, call->getType(), arguments,
                       name == "map_lookup"
                           ? MemoryEffects::inaccessibleMemOnly(onLookup)
                           : MemoryEffects::unknown());
}

static bool areAlike(const Maps &maps) {
  return all_equal(
      map_range(make_second_range(maps), [](const GlobalInfo *info) {
        const MapDefinition &map = info->map.value();
        return std::tuple(map.keyBytes, map.valueBytes, map.holdsMaps(),
                          map.type == BPF_MAP_TYPE_LPM_TRIE);
      }));
}

/// Gives each map a call of its own, for a later round to rewrite.
static void splitByMap(CallInst *call, const Maps &maps) {
  for (GlobalVariable *map : drop_end(make_first_range(maps))) {
    IRBuilder<> builder(call);
    Instruction *ifSo = nullptr;
    Instruction *ifNot = nullptr;
    SplitBlockAndInsertIfThenElse(
        builder.CreateICmpEQ(call->getArgOperand(0), map), call, &ifSo, &ifNot);
    builder.SetInsertPoint(call);
    PHINode *result = builder.CreatePHI(call->getType(), 2);
    call->replaceAllUsesWith(result);
    call->moveBefore(ifNot->getIterator());
    Instruction *own = call->clone();
    own->insertBefore(ifSo->getIterator());
    own->setOperand(0, map);
    result->addIncoming(own, own->getParent());
    result->addIncoming(call, call->getParent());
  }
  call->setArgOperand(0, maps.back().first);
}

/// What replaces `call`.
static Value *rewrite(CallInst *call, StringRef name, const Maps &maps,
                      ModRefInfo onLookup, const Locator &locator) {
  IRBuilder<> builder(call);
  auto choose = [&](auto getValue) {
    Value *chosen = getValue(*maps.front().second);
    for (auto [global, info] : drop_begin(maps))
      if (Value *other = getValue(*info); other != chosen)
        chosen = builder.CreateSelect(
            builder.CreateICmpEQ(call->getArgOperand(0), global), other,
            chosen);
    return chosen;
  };
  if (call->arg_size() == 1)
    return choose([&](const GlobalInfo &info) -> Value * {
      return builder.getInt32(getFact(name, info.map.value()));
    });

  const MapDefinition &map = maps.front().second->map.value();
  if (!map.holdsMaps() || name != "map_lookup")
    return passByValue(builder, call, name, map, onLookup);
  return choose([&](const GlobalInfo &info) {
    if (info.members.empty())
      mlir::emitWarning(locator.get(*call))
          << "'" << info.sourceName
          << "' holds no maps, so this lookup always fails; a dump in "
             "--entries would give it some";
    return findInnerMap(builder, call->getArgOperand(1), info);
  });
}

bool xdp::rewriteMapCalls(Function &program, const Globals &globals,
                          const Locator &locator) {
  SmallVector<CallInst *> calls;
  for (Instruction &instruction : instructions(program))
    if (auto *call = dyn_cast<CallInst>(&instruction))
      calls.push_back(call);
  // LLVM would reuse a lookup that only reads across the program's atomics.
  ModRefInfo onLookup =
      any_of(instructions(program), std::mem_fn(&Instruction::isAtomic))
          ? ModRefInfo::ModRef
          : ModRefInfo::Ref;
  bool changed = false;
  for (CallInst *call : calls) {
    StringRef name = call->getCalledOperand()->getName();
    if (!name.starts_with("xdp.map_") || !name.consume_back("_at"))
      continue;
    Maps maps = findMaps(call->getArgOperand(0), globals);
    if (maps.empty())
      continue;
    changed = true;
    if (call->arg_size() > 1 && !areAlike(maps)) {
      splitByMap(call, maps);
      continue;
    }
    call->replaceAllUsesWith(rewrite(call, name.drop_front(strlen("xdp.")),
                                     maps, onLookup, locator));
    call->eraseFromParent();
  }
  return changed;
}
