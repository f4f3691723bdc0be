#include "RuntimeBuilder.h"
#include "common/vela_constants.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Analysis/Revisits.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using state::RefKind;
using Values = IntegerBuilder::Values;
using Predicate = IntegerBuilder::Predicate;

static_assert(int(state::AtomicKind::Add) == VELA_ADD &&
              int(state::AtomicKind::And) == VELA_AND &&
              int(state::AtomicKind::Or) == VELA_OR &&
              int(state::AtomicKind::Xor) == VELA_XOR &&
              int(state::AtomicKind::Exchange) == VELA_EXCHANGE);
static_assert(int(state::InsertMode::Always) == VELA_ALWAYS &&
              int(state::InsertMode::IfAbsent) == VELA_IF_ABSENT &&
              int(state::InsertMode::IfPresent) == VELA_IF_PRESENT);

namespace {
/// Lowers one access, giving the values that replace its results.
class AccessLowering {
public:
  AccessLowering(RuntimeBuilder &builder, StateAccessOpInterface access,
                 const LearnedValues &learned, state::ObjectOp object,
                 bool hasOrdering, bool isProfiled)
      : builder(builder), access(access), learned(learned), object(object),
        isCached(object.getCacheAttr()), isTagged(object.getHardwareAttr()),
        isProfiled(isProfiled),
        mayPostUpdates(
            !isCached && !hasOrdering &&
            (!object.getMethods() || !isGuarded(state::getRole(access)))),
        bytes(int64_t(access.getByteRange().size)) {}

  Values lower();
  /// For an access by index to an object with a cache.
  Values lowerThroughCache(bool isLocked, bool isVisit);

  /// The `vela_outcome` of a keyed access.
  Value outcome;

private:
  Values lower(state::ReadOp op);
  Values lower(state::WriteOp op);
  Values lower(state::ReadWordsOp op);
  Values lower(state::WriteWordsOp op);
  Values lower(state::AtomicOp op);
  Values lower(state::CompareExchangeOp op);
  Values lower(state::ReserveOp op);
  Values lower(state::LookupOp op);
  Values lower(state::MatchOp op);
  Values lower(state::InsertOp op);
  Values lower(state::EraseOp op);

  /// Calls a table's function, or its twin that goes through the cache.
  Value callOnTable(StringRef name, bool takesElements, ValueRange rest);
  Value ref(RefKind kind) { return builder.ref(kind, access.getObjectName()); }

  template <typename Op>
  Value callAt(Op op, StringRef name, unsigned resultWidth, ValueRange rest) {
    Value offset = builder.i32(op.getOffset());
    if constexpr (requires { op.getDynamicOffset(); })
      if (Value dynamic = op.getDynamicOffset())
        offset = builder.apply<arith::AddIOp>(dynamic, offset);
    Value index = slot ? slot : op.getIndex();
    Values arguments{ref(slot ? RefKind::Slots : RefKind::Elements),
                     index ? index : builder.i32(0), offset};
    llvm::append_range(arguments, rest);
    return builder.call(name, resultWidth, arguments);
  }
  /// No card has atomics narrower than a word, but the JIT's one thread needs
  /// none.
  template <typename Op>
  Value updateInTwoSteps(Op op, function_ref<Value(Value)> update) {
    Value old = toElementWidth(callAt(op, "read", 32, builder.i32(bytes)));
    callAt(op, "write", 0,
           {builder.i32(bytes), builder.resize(update(old), 32)});
    return old;
  }
  Value toElementWidth(Value value) { return builder.resize(value, 8 * bytes); }
  void setValue(ValueRange words);
  Value exists(Value index);
  Value insert(ValueRange value, state::InsertMode mode);
  /// The results of a search that gave `index`, once the table has learnt.
  Values finishSearch(Value index);

  RuntimeBuilder &builder;
  StateAccessOpInterface access;
  const LearnedValues &learned;
  state::ObjectOp object;
  bool isCached;
  /// Whether hardware has searched the table before the packet arrives.
  bool isTagged;
  bool isProfiled;
  /// Whether nothing that the packet does later relies on an update being done.
  bool mayPostUpdates;
  int64_t bytes;
  /// Where the element is in its cache; null for the store.
  Value slot;
};
} // namespace

Values AccessLowering::lower() {
  return TypeSwitch<Operation *, Values>(access)
      .Case<state::ReadOp, state::WriteOp, state::ReadWordsOp,
            state::WriteWordsOp, state::AtomicOp, state::CompareExchangeOp,
            state::ReserveOp, state::LookupOp, state::MatchOp, state::InsertOp,
            state::EraseOp>([&](auto op) { return lower(op); });
}

/// lib/Runtime/common/vela_cache.h explains the steps.
Values AccessLowering::lowerThroughCache(bool isLocked, bool isVisit) {
  bool writes = isWrite(access.getAccessKind());
  Block *before = builder.getInsertionBlock();
  Block *start = before->splitBlock(builder.getInsertionPoint());
  builder.setInsertionPointToEnd(before);
  cf::BranchOp::create(builder, start);
  builder.setInsertionPointToStart(start);
  ValueRange selector = access.getSelector();
  Value found =
      builder.call("cache_find", 32,
                   {ref(RefKind::Cache),
                    selector.empty() ? builder.i32(0) : selector.front(),
                    builder.i32(isVisit)});
  if (writes && !isLocked)
    found = builder.call("cache_lock", 32, ref(RefKind::Cache));
  auto inSlot = [&] {
    slot = found;
    Values results = lower();
    slot = nullptr;
    if (writes || isLocked)
      return results;
    Value isStale = builder.compare(
        Predicate::eq, builder.call("cache_check", 32, ref(RefKind::Cache)), 0);
    Block *checked = builder.getInsertionBlock();
    Block *next = builder.createBlock(checked->getNextNode());
    builder.setInsertionPointToEnd(checked);
    cf::CondBranchOp::create(builder, isStale, start, next);
    builder.setInsertionPointToStart(next);
    return results;
  };
  Values results = builder.branch(builder.compare(Predicate::ne, found, -1),
                                  inSlot, [&] { return lower(); });
  if (writes && !isLocked)
    builder.call("cache_unlock", 0, ref(RefKind::Cache));
  return results;
}

Value AccessLowering::callOnTable(StringRef name, bool takesElements,
                                  ValueRange rest) {
  Values arguments{ref(RefKind::Keys)};
  if (isCached || takesElements)
    arguments.push_back(ref(isCached ? RefKind::Cache : RefKind::Elements));
  llvm::append_range(arguments, rest);
  return builder.call((isCached ? "cached_" : "") + name.str(), 32, arguments);
}

Values AccessLowering::lower(state::ReadOp op) {
  if (bytes == 8)
    return {callAt(op, "read64", 64, {})};
  return {toElementWidth(callAt(op, "read", 32, builder.i32(bytes)))};
}

Values AccessLowering::lower(state::WriteOp op) {
  if (bytes == 8)
    callAt(op, "write64", 0, op.getValue());
  else
    callAt(op, "write", 0,
           {builder.i32(bytes), builder.resize(op.getValue(), 32)});
  return {};
}

Values AccessLowering::lower(state::ReadWordsOp op) {
  callAt(op, "read_burst", 0, builder.i32(bytes / 4));
  Values words;
  for (auto [index, word] : llvm::enumerate(op.getWords())) {
    builder.setLoc(withSourceName(op.getLoc(), getSourceName(word)));
    words.push_back(
        word.use_empty()
            ? builder.i32(0)
            : builder.call("get_value", 32, builder.i32(int64_t(index))));
  }
  builder.setLoc(op.getLoc());
  return words;
}

Values AccessLowering::lower(state::WriteWordsOp op) {
  setValue(op.getWords());
  callAt(op, "write_burst", 0, builder.i32(bytes / 4));
  return {};
}

Values AccessLowering::lower(state::ReserveOp op) {
  Values arguments{ref(RefKind::Elements),
                   builder.i32(object.getRing().value_or(0)), op.getBytes()};
  if (state::getRole(op) == Role::Free)
    return {builder.call("reserve", 32, arguments)};
  arguments.push_back(builder.i32(isProfiled));
  return {builder.call("reserve_alone", 32, arguments)};
}

Values AccessLowering::lower(state::AtomicOp op) {
  if (state::getRole(op) == Role::Copied) {
    callAt(op, "add_to_copy", 0,
           {builder.i32(bytes), ref(RefKind::Copies),
            builder.resize(op.getValue(), 64)});
    return {builder.constantLike(op.getValue(), 0)};
  }
  if (bytes < 4 && !object.getMethods())
    return {updateInTwoSteps(op, [&](Value old) {
      return state::buildUpdate(builder, op.getKind(), old, op.getValue());
    })};
  Values rest{builder.i32(bytes), builder.i32(int64_t(op.getKind())),
              builder.resize(op.getValue(), 64)};
  if (!op->use_empty())
    return {toElementWidth(callAt(op, "fetch_update", 64, rest))};
  callAt(op, mayPostUpdates ? "update" : "confirmed_update", 0, rest);
  return {builder.constantLike(op.getValue(), 0)};
}

Values AccessLowering::lower(state::CompareExchangeOp op) {
  if (bytes < 4)
    return {updateInTwoSteps(op, [&](Value old) {
      return builder.select(
          builder.compare(Predicate::eq, old, op.getExpected()), op.getValue(),
          old);
    })};
  return {toElementWidth(
      callAt(op, "compare_exchange", 64,
             {builder.i32(bytes), builder.resize(op.getExpected(), 64),
              builder.resize(op.getValue(), 64)}))};
}

Value AccessLowering::exists(Value index) {
  Value found = builder.compare(Predicate::ne, index, -1);
  static_assert(VELA_EXISTED == 1);
  outcome = builder.resize(found, 32);
  return found;
}

Values AccessLowering::lower(state::LookupOp op) {
  builder.setKey(op.getKey());
  return finishSearch(callOnTable(isTagged ? "tagged_lookup" : "lookup",
                                  /*takesElements=*/true, {}));
}

Values AccessLowering::lower(state::MatchOp op) {
  builder.setKey(op.getKey());
  return finishSearch(builder.call(isTagged ? "tagged_match" : "match", 32,
                                   {ref(RefKind::Keys), ref(RefKind::Masks)}));
}

Values AccessLowering::finishSearch(Value index) {
  auto value = learned.find(access.getObjectName());
  auto learn = [&] {
    size_t keyWords = access.getSelector().size();
    // A learnt rule is exact, and has a mask number that no other has.
    if (isa<state::MatchOp>(access))
      builder.call("set_key", 0,
                   {builder.i32(int64_t(keyWords)), builder.i32(-1)});
    return Values{insert(buildLearnedValue(builder, value->second, keyWords),
                         state::InsertMode::IfAbsent)};
  };
  if (value != learned.end())
    index = builder.branch(
                       exists(index), [&] { return Values{index}; }, learn)
                .front();
  return {exists(index), index};
}

void AccessLowering::setValue(ValueRange words) {
  for (auto [index, word] : llvm::enumerate(words))
    builder.call("set_value", 0, {builder.i32(int64_t(index)), word});
}

Value AccessLowering::insert(ValueRange value, state::InsertMode mode) {
  setValue(value);
  return callOnTable("insert", /*takesElements=*/true,
                     {ref(RefKind::Locks), builder.i32(int64_t(mode))});
}

Values AccessLowering::lower(state::InsertOp op) {
  builder.setKey(op.getKey());
  Value index = insert(op.getValue(), op.getMode());
  outcome = builder.call("insert_outcome", 32);
  auto has = [&](vela_outcome bit) {
    return builder.compare(Predicate::ne,
                           builder.apply<arith::AndIOp>(outcome, bit), 0);
  };
  return {has(VELA_EXISTED), has(VELA_STORED), index};
}

Values AccessLowering::lower(state::EraseOp op) {
  builder.setKey(op.getKey());
  return {exists(
      callOnTable("erase", /*takesElements=*/false, ref(RefKind::Locks)))};
}

static void addCounters(RuntimeBuilder &builder,
                        const StateInventory &inventory, int64_t number,
                        Value outcome, bool isRevisit) {
  StateAccessOpInterface access = inventory.getAccesses()[number];
  unsigned object = inventory.getObjectOf(access);
  const ObjectShape &shape = inventory.getObjects()[object].shape;
  ValueRange selector = access.getSelector();
  builder.callPlain("count_access", 0,
                    {builder.i32(object), builder.i32(number)});
  if (outcome)
    builder.call("count_key", 0,
                 {builder.i32(object), builder.i32(number),
                  builder.i32(int64_t(selector.size())), outcome});
  else if (!selector.empty() && !shape.isTable() && !isRevisit)
    builder.callPlain("count_index", 0,
                      {builder.i32(object),
                       builder.i32(int64_t(shape.elementCount)),
                       selector.front()});
  if (!outcome && !selector.empty() && isWrite(access.getAccessKind()))
    builder.callPlain("count_written", 0,
                      {builder.i32(number), selector.front()});
}

void runtime::lowerAccesses(RuntimeBuilder &builder,
                            const StateInventory &inventory,
                            const LearnedValues &learned, bool count,
                            bool hasOrdering) {
  DenseSet<Operation *> revisits = findRevisits(inventory);
  for (auto numbered : llvm::enumerate(inventory.getAccesses())) {
    StateAccessOpInterface access = numbered.value();
    builder.moveTo(access);
    const StateObject &object =
        inventory.getObjects()[inventory.getObjectOf(access)];
    auto declaration = cast<state::ObjectOp>(*object.op);
    auto lower = [&] {
      AccessLowering lowering(builder, access, learned, declaration,
                              hasOrdering, count);
      Values results =
          declaration.getCacheAttr() && !isKeyed(access.getAccessKind())
              ? lowering.lowerThroughCache(
                    bool(findMutex(declaration->getParentOfType<ModuleOp>(),
                                   access.getObjectName())),
                    !object.shape.isTable() && !revisits.contains(access))
              : lowering.lower();
      if (count)
        addCounters(builder, inventory, int64_t(numbered.index()),
                    lowering.outcome, revisits.contains(access));
      return results;
    };
    auto skip = [&]() -> Values {
      if (count)
        builder.callPlain("count_outside", 0,
                          builder.i32(int64_t(numbered.index())));
      return llvm::map_to_vector(access->getResults(), [&](Value result) {
        return builder.constantLike(result, 0);
      });
    };
    access->replaceAllUsesWith(
        declaration.getLenient()
            ? builder.branch(
                  builder.compare(Predicate::ult, access.getSelector().front(),
                                  int64_t(object.shape.elementCount)),
                  lower, skip)
            : lower());
    access->erase();
  }
}
