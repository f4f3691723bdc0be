#include "ApplyRoles.h"

#include "LockedBlocks.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "vela/Analysis/StorageLayout.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;

/// Gives an access's bytes to `scratch` in place of its object.
static void moveToScratch(StateAccessOpInterface access, Value scratch) {
  IntegerBuilder builder(access);
  auto [constant, varying] = access.getOffsetTerms();
  auto getOffset = [&](size_t word) {
    int64_t bytes =
        access.getByteRange().offset.value_or(constant) + 4 * int64_t(word);
    return varying ? builder.apply<arith::AddIOp>(varying, bytes)
                   : builder.i32(bytes);
  };
  for (OpResult result : access->getResults())
    result.replaceAllUsesWith(
        packet::LoadOp::create(builder, result.getType(), scratch,
                               getOffset(result.getResultNumber())));
  if (auto write = dyn_cast<state::WriteOp>(*access))
    packet::StoreOp::create(builder, scratch, getOffset(0), write.getValue());
  if (auto burst = dyn_cast<state::WriteWordsOp>(*access))
    for (auto [index, word] : llvm::enumerate(burst.getWords()))
      packet::StoreOp::create(builder, scratch, getOffset(index), word);
  access.erase();
}

/// Each element that has private bytes gets a buffer of its own.
static void makePrivate(const AccessFacts &facts,
                        ArrayRef<StateAccessOpInterface> accesses) {
  llvm::MapVector<uint64_t, SmallVector<StateAccessOpInterface>> byElement;
  for (StateAccessOpInterface access : accesses)
    byElement[access.getSelector().empty()
                  ? 0
                  : findBounds(access.getSelector().front()).from]
        .push_back(access);
  for (auto &[element, own] : byElement) {
    uint64_t bytes = 0;
    for (StateAccessOpInterface access : own) {
      ByteRange range = access.getByteRange();
      bytes = std::max(bytes, range.offset ? *range.offset + range.size
                                           : facts.getBytes(access).back().to);
    }
    IntegerBuilder builder(
        &own.front()->getParentOfType<func::FuncOp>().front().front());
    Value scratch = packet::ScratchOp::create(
        builder, builder.getType<packet::ScratchType>(bytes));
    for (Operation *access : own) {
      Operation *before = access->getPrevNode();
      Operation *write = expandAtomic(access);
      if (write != access)
        moveToScratch(
            cast<StateAccessOpInterface>(before ? before->getNextNode()
                                                : &write->getBlock()->front()),
            scratch);
      moveToScratch(cast<StateAccessOpInterface>(write), scratch);
    }
  }
}

/// Cuts a burst so that no atomic command crosses a line.
static void splitBurst(StateAccessOpInterface burst, const ObjectShape &shape) {
  OpBuilder builder(burst);
  auto write = dyn_cast<state::WriteWordsOp>(*burst);
  Value index =
      burst.getSelector().empty() ? Value() : burst.getSelector().front();
  uint64_t done = 0;
  SmallVector<Value> results;
  for (uint64_t words :
       StorageLayout::splitBurst(shape, burst.getByteRange())) {
    auto offset = uint32_t(burst.getByteRange().offset.value_or(0) + 4 * done);
    StringRef name = burst.getObjectName();
    Operation *piece =
        write ? state::WriteWordsOp::create(builder, burst.getLoc(), name,
                                            index, offset,
                                            write.getWords().slice(done, words))
                    .getOperation()
              : state::ReadWordsOp::create(
                    builder, burst.getLoc(),
                    SmallVector<Type>(words, builder.getI32Type()), name, index,
                    offset);
    piece->setDiscardableAttrs(burst->getDiscardableAttrDictionary());
    llvm::append_range(results, piece->getResults());
    done += words;
  }
  burst->replaceAllUsesWith(results);
  burst.erase();
}

/// Notes the bytes whose final value need not fit the block's order, and the
/// widths of the counters that have copies.
static void annotate(const Synchronization &way, const StateObject &object) {
  SmallVector<int64_t> unordered;
  std::optional<int32_t> counterBytes;
  uint32_t wideCounters = 0;
  for (StateAccessOpInterface access : object.accesses) {
    bool isCopied = way.getRole(access) == Role::Copied;
    if (!isCopied &&
        !bitEnumContainsAny(way.getMethodOf(access),
                            Methods::PrivateState | Methods::PlainStores))
      continue;
    auto size = int32_t(access.getByteRange().size);
    for (Interval bytes : way.getFacts().getBytes(access)) {
      if (!isCopied)
        llvm::append_values(unordered, bytes.from, bytes.to);
      for (uint64_t pair = bytes.from / 8;
           isCopied && size == 8 && pair < std::min<uint64_t>(bytes.to / 8, 32);
           ++pair)
        wideCounters |= 1U << pair;
    }
    if (isCopied)
      counterBytes = std::min(size, counterBytes.value_or(size));
  }
  Builder builder(object.op);
  if (!unordered.empty())
    object.op->setAttr(unorderedBytesAttrName,
                       builder.getDenseI64ArrayAttr(unordered));
  if (counterBytes)
    object.op->setAttr(
        countersAttrName,
        builder.getDenseI32ArrayAttr({*counterBytes, int32_t(wideCounters)}));
}

/// For each touch, its step and the slots of its element.
using Touches = DenseMap<Operation *, std::pair<const RegionStep *, uint32_t>>;

static Touches findTouches(const BlockLocking *locking) {
  Touches touches;
  if (locking && locking->slots > 0)
    for (const CriticalSection &section : locking->sections)
      for (const RegionStep &step : section.steps)
        if (step.kind == RegionStep::Kind::Touch)
          touches[step.anchor] = {&step, section.slotsOfAccess.at(step.anchor)};
  return touches;
}

void vela::applyRoles(const Synchronization &way, const BlockLocking *locking,
                      const SplitAtomics &splits) {
  const AccessFacts &facts = way.getFacts();
  Touches touches = findTouches(locking);
  for (unsigned index : facts.getBlock().objects) {
    const StateObject &object =
        facts.getBlocks().getInventory().getObjects()[index];
    annotate(way, object);
    // Everything is decided before any access is erased.
    SmallVector<StateAccessOpInterface> privates;
    SmallVector<StateAccessOpInterface> bursts;
    SmallVector<Operation *> expanded;
    bool isAtomic = way.hasAtomicElements(object);
    for (StateAccessOpInterface access : object.accesses) {
      Role role = way.getRole(access);
      if (role == Role::Private)
        privates.push_back(access);
      else if (isAtomic && access.isBurst())
        bursts.push_back(access);
      else if (locking && way.isExpanded(access))
        expanded.push_back(access);
      if (role < Role::Validated || role == Role::Shared)
        state::setRole(access, role);
    }
    makePrivate(facts, privates);
    for (StateAccessOpInterface burst : bursts)
      splitBurst(burst, object.shape);
    for (Operation *access : expanded) {
      auto [touch, slots] = touches.lookup(access);
      Operation *write = expandAtomic(access, splits.lookup(access));
      if (touch)
        buildTouch(cast<state::WriteOp>(write), *touch, slots);
    }
  }
}
