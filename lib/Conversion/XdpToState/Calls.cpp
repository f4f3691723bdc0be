// Lifts calls of the primitives that lib/Frontend/Xdp/helpers.c is written in.

#include "Lifter.h"

#include "vela/Transforms/Groups.h"

#include <cerrno>

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

Lifter::Values Lifter::lookUp(const MemoryRegion &map, ValueRange key) {
  state::ObjectOp object = map.object;
  Pointer pointer = getStartOf(map.values);
  Value found;
  if (object.getShape().isTable()) {
    Operation *search =
        object.getShape().masks > 0
            ? state::MatchOp::create(builder, object.getSymName(), key)
                  .getOperation()
            : state::LookupOp::create(builder, object.getSymName(), key);
    found = search->getResult(0);
    pointer.element = search->getResult(1);
  } else {
    pointer.element = key.front();
    found = builder.compare(Predicate::ult, key.front(),
                            int64_t(object.getShape().elementCount));
  }
  pointer.base = builder.select(found, pointer.base, builder.i32(0));
  return pointer.getParts();
}

Value Lifter::updateArray(const MemoryRegion &map, state::InsertMode mode,
                          Value index, ValueRange value) {
  ObjectShape shape = state::ObjectOp(map.object).getShape();
  Value exists =
      builder.compare(Predicate::ult, index, int64_t(shape.elementCount));
  bool stores = mode != state::InsertMode::IfAbsent;
  if (stores)
    builder.branch(exists, [&] {
      // Whole 64-bit fields, where there are any, so that one write sets each.
      for (uint64_t word = 0; word < value.size(); word += 2) {
        Value pair = builder.concatenate(value.drop_front(word).take_front(2));
        uint64_t bytes = std::min<uint64_t>(shape.elementBytes - 4 * word, 8);
        store(map.values, {nullptr, index, builder.i32(int64_t(4 * word))},
              builder.resize(pair, 8 * bytes));
      }
    });
  return builder.select(exists, builder.constant(64, stores ? 0 : -EEXIST),
                        builder.constant(64, -E2BIG));
}

Value Lifter::updateTable(const MemoryRegion &map, state::InsertMode mode,
                          ValueRange key, ValueRange value) {
  auto insert = state::InsertOp::create(
      builder, state::ObjectOp(map.object).getSymName(), mode, key, value);
  Value ifMissing = builder.constant(
      64, mode == state::InsertMode::IfPresent ? -ENOENT : -E2BIG);
  return builder.select(insert.getStored(), builder.constant(64, 0),
                        builder.select(insert.getExisted(),
                                       builder.constant(64, -EEXIST),
                                       ifMissing));
}

Lifter::Result Lifter::liftMapCall(LLVM::CallOp op, StringRef name,
                                   const MemoryRegion &map) {
  if (map.kind != MemoryRegion::Kind::Map)
    return emitError(op.getLoc(), "the first argument is not a map");
  state::ObjectOp object = map.object;
  ObjectShape shape = object.getShape();
  size_t keyWords = std::max<size_t>(shape.getKeyWords(), 1);
  Values arguments = getParts(op.getArgOperands().drop_front());
  bool isUpdate = name == "map_update";
  if (arguments.size() !=
      keyWords + (isUpdate ? 1 + shape.getElementWords() : 0))
    return emitError(op.getLoc(), "the arguments do not fit the map '")
           << object.getSymName() << "'";

  if (name == "map_lookup")
    return lookUp(map, arguments);
  if (shape.masks > 0)
    return emitError(op.getLoc(), "changing the keys of the LPM trie '")
           << object.getSymName() << "' from the program is not supported";
  if (!isUpdate && !shape.isTable())
    return Values{builder.constant(64, -EINVAL)};
  if (!isUpdate)
    return Values{builder.select(
        state::EraseOp::create(builder, object.getSymName(), arguments),
        builder.constant(64, 0), builder.constant(64, -ENOENT))};

  // The modes are numbered as the kernel's flags are.
  std::optional<APInt> flag = IntegerBuilder::getConstant(arguments.front());
  std::optional<state::InsertMode> mode =
      flag ? state::symbolizeInsertMode(flag->getZExtValue()) : std::nullopt;
  if (!mode)
    return emitError(op.getLoc(), "the mode of an update must be 0, 1 or 2");
  ValueRange key = ValueRange(arguments).slice(1, keyWords);
  ValueRange value = ValueRange(arguments).drop_front(1 + keyWords);
  return Values{shape.isTable() ? updateTable(map, *mode, key, value)
                                : updateArray(map, *mode, key.front(), value)};
}

void Lifter::liftExit(Value verdict, Value interface) {
  constexpr int64_t redirect = 4;
  Value port =
      builder.select(builder.compare(Predicate::eq, verdict, redirect),
                     interface, packet::IngressPortOp::create(builder, frame));
  func::ReturnOp::create(builder, ValueRange{verdict, port});
  // For what follows in the source's block, which never runs.
  builder.setInsertionPointToEnd(handler.addBlock());
}

void Lifter::noteLock(LLVM::CallOp op) {
  SpinLockMarker &marker = spinLocks.emplace_back();
  marker.op =
      UnrealizedConversionCastOp::create(builder, TypeRange(), ValueRange());
  marker.isRelease = op.getArgOperands().empty();
  if (!marker.isRelease)
    for (unsigned region : regions.getTargets(op.getOperand(0)))
      if (state::ObjectOp object = regions.getAll()[region].object)
        marker.owners.push_back(object);
}

/// Makes one group of each spin lock's own object and those accessed under it.
void Lifter::groupUnderSpinLocks() {
  DenseSet<Operation *> releases;
  for (const SpinLockMarker &marker : spinLocks)
    if (marker.isRelease)
      releases.insert(marker.op);
  SymbolTable symbols(handler->getParentOp());
  for (SpinLockMarker &marker : spinLocks) {
    llvm::SetVector<Operation *> held;
    if (!marker.isRelease)
      held.insert(marker.op);
    for (size_t next = 0; next < held.size(); ++next) {
      Operation *op = held[next];
      if (auto access = dyn_cast<StateAccessOpInterface>(op))
        marker.owners.push_back(
            symbols.lookup<state::ObjectOp>(access.getObjectName()));
      if (op->getNextNode() && !releases.contains(op))
        held.insert(op->getNextNode());
      for (Block *successor : op->getSuccessors())
        held.insert(&successor->front());
    }
    joinInGroup(marker.owners);
  }
  for (const SpinLockMarker &marker : spinLocks)
    marker.op->erase();
}

Lifter::Result Lifter::liftCall(LLVM::CallOp op) {
  StringRef callee = op.getCallee().value_or("a function pointer");
  StringRef name = callee.starts_with("xdp.") ? callee.drop_front(4) : "";
  size_t count = op.getArgOperands().size();
  if (llvm::is_contained({"map_lookup", "map_update", "map_delete"}, name) &&
      count > 0)
    return forEachTarget(op.getOperand(0), [&](unsigned map) {
      return liftMapCall(op, name, regions.getAll()[map]);
    });
  if (name == "reserve" && count == 2)
    return forEachTarget(op.getOperand(0), [&](unsigned region) -> Result {
      state::ObjectOp ring = regions.getAll()[region].object;
      if (!ring || !ring.getRing())
        return emitError(op.getLoc(),
                         "the map is not a ring buffer or a perf array");
      return Values{state::ReserveOp::create(builder, ring.getSymName(),
                                             getInteger(op.getOperand(1)))};
    });
  if (name.consume_front("event.")) {
    packet::EventOp::create(builder, name);
    return Values();
  }
  // The name goes on with "CLASS.COUNT." for each class.
  if (name.consume_front("work.")) {
    NamedAttrList counts;
    while (!name.empty()) {
      auto [kind, rest] = name.split('.');
      auto [digits, others] = rest.split('.');
      int64_t number = -1;
      std::ignore = digits.getAsInteger(10, number);
      counts.set(kind, builder.getI64IntegerAttr(number));
      name = others;
    }
    packet::WorkOp::create(builder, counts.getDictionary(builder.getContext()));
    return Values();
  }
  if ((name == "lock" && count == 1) || name == "unlock") {
    noteLock(op);
    return Values();
  }
  if (name == "exit" && count == 2) {
    liftExit(getInteger(op.getOperand(0)), getInteger(op.getOperand(1)));
    return Values();
  }
  if (name == "random")
    return Values{packet::RandomOp::create(builder, frame)};
  if (name == "length")
    return Values{packet::LengthOp::create(builder, frame)};
  if (name == "ingress_port")
    return Values{packet::IngressPortOp::create(builder, frame)};
  if (name == "time")
    return Values{packet::TimeOp::create(builder, frame)};
  if (name == "adjust_head" && count == 1)
    return Values{packet::AdjustHeadOp::create(builder, frame,
                                               getInteger(op.getOperand(0)))};
  if (name == "adjust_tail" && count == 1)
    return Values{packet::AdjustTailOp::create(builder, frame,
                                               getInteger(op.getOperand(0)))};
  return emitError(op.getLoc(), "calls of '")
         << callee << "' are not supported";
}
