#include "BitSources.h"
#include "KeyFunction.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Transforms/RegionUtils.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"
#include "llvm/Support/xxhash.h"

namespace vela {
#define GEN_PASS_DEF_SPLITSTATE
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// The common bits are added, modulo 2, to the bits of the shard in turn.
constexpr unsigned shardBits = 8;

using Objects = SmallVector<const StateObject *>;

static LogicalResult checkMovable(const StateObject &object) {
  if (object.shape.masks == 0 &&
      object.shape.getElementWords() <= maxControlWords)
    return success();
  return emitError(object.op->getLoc(), "'")
         << object.name
         << "' cannot move to a fallback: it is written, and has "
         << (object.shape.masks > 0 ? "rules with masks"
                                    : "elements of over 4 KiB");
}

static SmallVector<Bit> findCommonBits(func::FuncOp handler,
                                       const Objects &written,
                                       BitSources &sources) {
  auto giveUp = [](Location location, const Twine &reason) {
    emitWarning(location, "the state cannot be split, so all traffic moves to "
                          "the fallback or none: ")
        << reason;
    return SmallVector<Bit>();
  };
  if (written.empty())
    return giveUp(handler.getLoc(), "the program writes none");
  if (Operation *op = packet::findRepetition(handler))
    return giveUp(op->getLoc(),
                  "a packet may be handled again with other headers");
  SmallVector<Bit> common;
  FlowFacts facts;
  DenseMap<Value, bool> isFromFrame;
  for (auto [bit, place] : sources.getSelectorBits(*written.front())) {
    auto [entry, isNew] = isFromFrame.try_emplace(bit.first);
    if (isNew)
      entry->second = findFrameKey({bit.first}, facts).has_value();
    if (entry->second)
      common.push_back(bit);
  }
  if (common.empty())
    return giveUp(written.front()->op->getLoc(),
                  "no bits of the packet always choose the element of '" +
                      written.front()->name + "'");
  for (const StateObject *object : written) {
    auto own = sources.getSelectorBits(*object);
    llvm::erase_if(common, [&](Bit bit) { return !own.contains(bit); });
    if (common.empty())
      return giveUp(object->op->getLoc(),
                    "different bits of the packet choose the elements of '" +
                        object->name + "' and of those before it");
  }
  return common;
}

static unsigned getTurn(size_t ordinal, unsigned place) {
  return (ordinal - place) % shardBits;
}

static void describeTerms(const StateObject &object, ArrayRef<Bit> common,
                          BitSources &sources) {
  auto places = sources.getSelectorBits(object);
  std::map<std::pair<unsigned, unsigned>, uint32_t> masks;
  for (auto [ordinal, bit] : llvm::enumerate(common))
    masks[{places[bit] / 32, getTurn(ordinal, places[bit])}] |=
        1U << places[bit] % 32;
  SmallVector<int32_t> terms;
  for (auto [wordAndTurn, mask] : masks)
    llvm::append_values(terms, wordAndTurn.first, mask, wordAndTurn.second);
  Builder builder(object.op);
  object.op->setAttr(shardTermsAttrName, builder.getDenseI32ArrayAttr(terms));
  if (!common.empty() && sources.reliesOn(object))
    object.op->setAttr(reliedOnAttrName, builder.getUnitAttr());
}

static Value buildShard(IntegerBuilder &builder, ArrayRef<Bit> common) {
  llvm::MapVector<std::tuple<Value, unsigned, unsigned>, uint32_t> masks;
  for (auto [ordinal, bit] : llvm::enumerate(common))
    masks[{bit.first, bit.second / 32, getTurn(ordinal, bit.second)}] |=
        1U << bit.second % 32;
  Value sum = builder.constant(64, 0);
  for (auto [source, mask] : masks) {
    auto [value, word, turn] = source;
    Value bits = builder.resize(
        builder.apply<arith::ShRUIOp>(value, 32 * int64_t(word)), 64);
    sum = builder.apply<arith::XOrIOp>(
        sum, builder.apply<arith::ShLIOp>(
                 builder.apply<arith::AndIOp>(bits, mask), turn));
  }
  for (int64_t shift : {32, 16, 8})
    sum = builder.apply<arith::XOrIOp>(
        sum, builder.apply<arith::ShRUIOp>(sum, shift));
  return builder.resize(builder.resize(sum, shardBits), 32);
}

/// The last op that comes before all accesses, or is the first of them.
static Operation *findFirstNeed(func::FuncOp handler, const Objects &written) {
  DominanceInfo dominance;
  Operation *first = nullptr;
  for (const StateObject *object : written)
    for (Operation *access : object->accesses) {
      if (!first || dominance.dominates(access, first))
        first = access;
      else if (!dominance.dominates(first, access))
        first = dominance
                    .findNearestCommonDominator(first->getBlock(),
                                                access->getBlock())
                    ->getTerminator();
    }
  return first ? first : handler.front().getTerminator();
}

/// Packets that are seen to change no state get no shard, and stay on the card.
static LogicalResult outlineShard(func::FuncOp handler, const Objects &written,
                                  ArrayRef<Bit> common) {
  Operation *need = findFirstNeed(handler, written);
  IntegerBuilder builder(need);
  Value shard = buildShard(builder, common);
  FlowFacts facts;
  std::optional<SteeringKey> key =
      findFrameKey({shard}, facts, need->getBlock());
  if (!key)
    key = findFrameKey({shard}, facts);
  if (!key)
    return handler.emitError(
        "a packet's shard cannot be found before it is handled");
  buildKeyFunction(handler, *key, shardKeyName);
  IRRewriter rewriter(handler);
  std::ignore = runRegionDCE(rewriter, handler.getBody());
  return success();
}

/// Leaves out the layout, in which a card and its fallback differ.
static uint32_t hashProgram(ModuleOp module, func::FuncOp handler) {
  std::string text;
  llvm::raw_string_ostream os(text);
  os << handler;
  for (auto object : module.getOps<state::ObjectOp>())
    os << object.getSymName() << object.getType() << object.getEntriesAttr();
  return uint32_t(llvm::xxh3_64bits(text));
}

namespace {
class SplitStatePass : public vela::impl::SplitStateBase<SplitStatePass> {
  void runOnOperation() override {
    if (failed(split(getOperation())))
      signalPassFailure();
  }

  static LogicalResult split(ModuleOp module) {
    func::FuncOp handler = packet::findHandler(module);
    if (!handler)
      return failure();
    if (module.lookupSymbol(shardKeyName) ||
        !module.getOps<state::MutexOp>().empty())
      return emitError(module.getLoc(),
                       "the state is split once, before locks are inserted");
    StateInventory inventory(module);
    Objects written;
    for (const StateObject &object : inventory.getObjects()) {
      if (object.isWritten() && failed(checkMovable(object)))
        return failure();
      if (object.isWritten())
        written.push_back(&object);
    }
    BitSources sources(inventory);
    SmallVector<Bit> common = findCommonBits(handler, written, sources);
    for (const StateObject *object : written)
      describeTerms(*object, common, sources);
    Builder builder(module);
    module->setAttr(programIdAttrName,
                    builder.getI64IntegerAttr(hashProgram(module, handler)));
    module->setAttr(shardsAttrName,
                    builder.getI64IntegerAttr(
                        1 << std::min<size_t>(common.size(), shardBits)));
    return outlineShard(handler, written, common);
  }
};
} // namespace
