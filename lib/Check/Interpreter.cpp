#include "Interpreter.h"

#include "common/vela_constants.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;

constexpr uint32_t noIndex = UINT32_MAX;

static uint64_t readBytes(const Element &element, uint64_t offset,
                          uint64_t size) {
  uint64_t value = 0;
  for (uint64_t at = offset + size; at-- > offset;) {
    auto word = element.find(at / 4);
    value = value << 8 |
            (word == element.end() ? 0 : word->second >> (at % 4 * 8) & 0xff);
  }
  return value;
}

static void writeBytes(Element &element, uint64_t offset, uint64_t size,
                       uint64_t value) {
  for (uint64_t at = offset; at < offset + size; ++at, value >>= 8) {
    uint32_t &word = element[at / 4];
    word = (word & ~(0xffU << (at % 4 * 8))) | (value & 0xff) << (at % 4 * 8);
    if (word == 0)
      element.erase(at / 4);
  }
}

static uint64_t combine(state::AtomicKind kind, uint64_t old,
                        uint64_t operand) {
  switch (kind) {
  case state::AtomicKind::Add:
    return old + operand;
  case state::AtomicKind::And:
    return old & operand;
  case state::AtomicKind::Or:
    return old | operand;
  case state::AtomicKind::Xor:
    return old ^ operand;
  case state::AtomicKind::Exchange:
    return operand;
  }
  llvm_unreachable("unknown atomic kind");
}

namespace {
class Interpreter {
public:
  Interpreter(const Reference &reference, const Packet &packet,
              const Choices &choices, Changes changes)
      : reference(reference), packet(packet), choices(choices),
        frame(packet.bytes), isInputUsed(choices.inputs.size()),
        lastTimeNs(packet.timeNs) {
    run.changes = std::move(changes);
  }

  Run execute();

private:
  /// What a table's index stands for. A removed entry lives on here.
  struct Entry {
    Place place;
    std::optional<Element> removed;
  };

  uint64_t get(Value value) const { return values.at(value).getZExtValue(); }
  Words getWords(ValueRange words) const;
  void set(Value value, uint64_t number) {
    values[value] = APInt(value.getType().getIntOrFloatBitWidth(), number,
                          /*isSigned=*/false, /*implicitTrunc=*/true);
  }
  Block *follow(Operation *terminator);
  void finish(func::ReturnOp exit);

  void executeOnPacket(Operation *op);
  /// Empty, with a fault, if the bytes are not all in the buffer.
  MutableArrayRef<uint8_t> getBytes(Value buffer, Value offset, Value data);
  bool adjustHead(int32_t delta);
  bool adjustTail(int32_t delta);
  std::optional<uint64_t> takeInput(Operation *op);

  void executeOnElement(StateAccessOpInterface access, unsigned object);
  /// Null if the access does nothing. Sets `offset`.
  Element *locate(StateAccessOpInterface access, unsigned object,
                  uint64_t &offset);
  void executeOnTable(StateAccessOpInterface access, unsigned object);
  bool insert(state::InsertOp op, const Place &place, bool exists);
  void evict(state::InsertOp op, const Place &added);
  void remove(const Place &place);
  uint32_t getIndex(const Place &place);

  const Reference &reference;
  const Packet &packet;
  const Choices &choices;
  Run run;
  DenseMap<Value, APInt> values;
  DenseMap<Value, std::vector<uint8_t>> scratch;
  std::vector<uint8_t> frame;
  /// The bytes that `adjust_head` has taken off the frame, and how far its
  /// start has moved.
  std::vector<uint8_t> dropped;
  int64_t start = 0;
  std::vector<Entry> entries;
  /// A read works on a copy, so that it leaves no change behind.
  Element copy;
  BitVector isInputUsed;
  uint64_t lastTimeNs;
  size_t evictions = 0;
  bool hasFaulted = false;
};
} // namespace

Words Interpreter::getWords(ValueRange words) const {
  Words result;
  for (Value word : words)
    result.push_back(get(word));
  return result;
}

MutableArrayRef<uint8_t> Interpreter::getBytes(Value buffer, Value offset,
                                               Value data) {
  std::vector<uint8_t> &bytes =
      isa<packet::FrameType>(buffer.getType()) ? frame : scratch[buffer];
  uint64_t size = state::getByteSize(data.getType());
  if (get(offset) + size <= bytes.size())
    return MutableArrayRef(bytes).slice(get(offset), size);
  hasFaulted = true;
  return {};
}

bool Interpreter::adjustHead(int32_t delta) {
  if (start + delta < -VELA_HEADROOM || delta > int64_t(frame.size()))
    return false;
  start += delta;
  if (delta >= 0) {
    dropped.insert(dropped.end(), frame.begin(), frame.begin() + delta);
    frame.erase(frame.begin(), frame.begin() + delta);
    return true;
  }
  if (int64_t missing = -delta - int64_t(dropped.size()); missing > 0)
    dropped.insert(dropped.begin(), missing, 0);
  frame.insert(frame.begin(), dropped.end() + delta, dropped.end());
  dropped.resize(dropped.size() + delta);
  return true;
}

bool Interpreter::adjustTail(int32_t delta) {
  int64_t length = int64_t(frame.size()) + delta;
  if (length < 0 || (delta > 0 && start + length > VELA_GROWTH_LIMIT))
    return false;
  frame.resize(length);
  return true;
}

std::optional<uint64_t> Interpreter::takeInput(Operation *op) {
  for (auto [index, input] : llvm::enumerate(choices.inputs))
    if (input.first == op && !isInputUsed.test(index)) {
      isInputUsed.set(index);
      return input.second;
    }
  return std::nullopt;
}

void Interpreter::executeOnPacket(Operation *op) {
  using namespace packet;
  TypeSwitch<Operation *>(op)
      .Case([&](LoadOp load) {
        uint64_t value = 0;
        for (uint8_t byte :
             llvm::reverse(getBytes(load.getBuffer(), load.getOffset(), load)))
          value = value << 8 | byte;
        set(load, value);
      })
      .Case([&](StoreOp store) {
        uint64_t value = get(store.getValue());
        for (uint8_t &byte :
             getBytes(store.getBuffer(), store.getOffset(), store.getValue()))
          byte = std::exchange(value, value >> 8);
      })
      .Case([&](ScratchOp made) {
        scratch[made].assign(made.getType().getBytes(), 0);
      })
      .Case([&](ClearOp clear) { llvm::fill(scratch[clear.getBuffer()], 0); })
      .Case([&](LengthOp length) { set(length, frame.size()); })
      .Case([&](IngressPortOp port) { set(port, packet.port); })
      // A reading that the card did not take was merged with an earlier one, or
      // is not used on this path.
      .Case([&](TimeOp time) {
        set(time, lastTimeNs = takeInput(time).value_or(lastTimeNs));
      })
      .Case(
          [&](RandomOp random) { set(random, takeInput(random).value_or(0)); })
      .Case([&](AdjustHeadOp head) {
        set(head, adjustHead(int32_t(get(head.getDelta()))));
      })
      .Case([&](AdjustTailOp tail) {
        set(tail, adjustTail(int32_t(get(tail.getDelta()))));
      });
}

Element *Interpreter::locate(StateAccessOpInterface access, unsigned object,
                             uint64_t &offset) {
  const StateObject &own = reference.getObjects()[object];
  uint64_t index =
      access.getSelector().empty() ? 0 : get(access.getSelector()[0]);
  uint64_t size = access.getByteRange().size;
  offset = access.getByteRange().offset.value_or(0);
  TypeSwitch<Operation *>(access)
      .Case<state::ReadOp, state::WriteOp, state::AtomicOp,
            state::CompareExchangeOp>([&](auto op) {
        if (op.getDynamicOffset())
          offset = uint32_t(op.getOffset() + get(op.getDynamicOffset()));
      });
  bool exists = own.shape.isTable() ? index < entries.size() &&
                                          entries[index].place.object == object
                                    : index < own.shape.elementCount;
  if (!exists ||
      (!access.isBurst() &&
       (offset % size != 0 || offset + size > own.shape.elementBytes))) {
    hasFaulted |= exists || !cast<state::ObjectOp>(*own.op).getLenient();
    return nullptr;
  }
  if (own.shape.isTable() && entries[index].removed)
    return &*entries[index].removed;

  Place place = own.shape.isTable() ? entries[index].place
                                    : Place{object, {uint32_t(index)}};
  bool writes = isWrite(access.getAccessKind());
  run.events.push_back({access, place, {offset, size}, writes});
  const Element *element = reference.find(place, run.changes);
  if (writes)
    return &*run.changes[object]
                 .elements.try_emplace(place.key, *element)
                 .first->second;
  copy = Element(element->lower_bound(offset / 4),
                 element->upper_bound((offset + size) / 4));
  return &copy;
}

void Interpreter::executeOnElement(StateAccessOpInterface access,
                                   unsigned object) {
  uint64_t offset = 0;
  Element nowhere;
  Element *element = locate(access, object, offset);
  element = element ? element : &nowhere;
  uint64_t size = access.isBurst() ? 4 : access.getByteRange().size;
  for (OpResult result : access->getResults())
    set(result,
        readBytes(*element, offset + size * result.getResultNumber(), size));
  auto write = [&](uint64_t value) {
    writeBytes(*element, std::exchange(offset, offset + size), size, value);
  };
  TypeSwitch<Operation *>(access)
      .Case([&](state::WriteOp op) { write(get(op.getValue())); })
      .Case([&](state::WriteWordsOp op) {
        llvm::for_each(getWords(op.getWords()), write);
      })
      .Case([&](state::AtomicOp op) {
        write(combine(op.getKind(), get(op), get(op.getValue())));
      })
      .Case([&](state::CompareExchangeOp op) {
        if (get(op) == get(op.getExpected()))
          write(get(op.getValue()));
      });
}

uint32_t Interpreter::getIndex(const Place &place) {
  if (!reference.find(place, run.changes))
    return noIndex;
  auto known = llvm::find_if(entries, [&](const Entry &entry) {
    return entry.place == place && !entry.removed;
  });
  if (known != entries.end())
    return known - entries.begin();
  entries.push_back({place, std::nullopt});
  return entries.size() - 1;
}

void Interpreter::remove(const Place &place) {
  uint32_t index = getIndex(place);
  entries[index].removed = *reference.find(place, run.changes);
  run.changes[place.object].elements[place.key] = std::nullopt;
  --run.changes[place.object].entriesAdded;
}

/// Which entry a table evicts, and when, is the card's choice.
void Interpreter::evict(state::InsertOp op, const Place &added) {
  if (evictions == choices.evictions.size() ||
      choices.evictions[evictions].insert != op ||
      choices.evictions[evictions].key != added.key)
    return;
  Place victim{added.object, choices.evictions[evictions].victim};
  if (!reference.find(victim, run.changes))
    return;
  ++evictions;
  run.events.push_back({op, victim, {}, /*writes=*/true});
  remove(victim);
}

bool Interpreter::insert(state::InsertOp op, const Place &place, bool exists) {
  const ObjectShape &shape = reference.getObjects()[place.object].shape;
  ObjectChanges &changes = run.changes[place.object];
  if (op.getMode() ==
      (exists ? state::InsertMode::IfAbsent : state::InsertMode::IfPresent))
    return false;
  if (exists)
    remove(place);
  else if (shape.evicts)
    evict(op, place);
  else if (reference.getElements(place.object).size() + changes.entriesAdded >=
           shape.elementCount)
    return false;
  changes.elements[place.key] = toElement(getWords(op.getValue()));
  ++changes.entriesAdded;
  return true;
}

static Words findRule(ArrayRef<Words> rules, const Words &key) {
  for (const Words &rule : rules)
    if (llvm::all_of(llvm::seq(key.size()), [&](size_t word) {
          return (key[word] & rule[key.size() + word]) == rule[word];
        }))
      return rule;
  return {};
}

void Interpreter::executeOnTable(StateAccessOpInterface access,
                                 unsigned object) {
  Place place{object, getWords(access.getSelector())};
  if (isa<state::MatchOp>(access))
    place.key = findRule(reference.getRules(object), place.key);
  bool exists = reference.find(place, run.changes);
  bool writes = exists && isa<state::EraseOp>(access);
  if (writes)
    remove(place);
  if (auto op = dyn_cast<state::InsertOp>(*access))
    set(op.getStored(), writes = insert(op, place, exists));
  run.events.push_back({access, place, {}, writes});
  set(access->getResult(0), exists);
  if (!isa<state::EraseOp>(access))
    set(access->getResults().back(), getIndex(place));
}

Block *Interpreter::follow(Operation *terminator) {
  auto branch = cast<BranchOpInterface>(terminator);
  unsigned taken = 0;
  if (auto fork = dyn_cast<cf::CondBranchOp>(terminator))
    taken = get(fork.getCondition()) ? 0 : 1;
  if (auto choice = dyn_cast<cf::SwitchOp>(terminator);
      choice && choice.getCaseValues())
    for (auto [index, label] :
         llvm::enumerate(choice.getCaseValues()->getValues<APInt>()))
      if (taken == 0 && label == values.at(choice.getFlag()))
        taken = index + 1;
  Block *next = terminator->getSuccessor(taken);
  auto passed = llvm::map_to_vector(
      branch.getSuccessorOperands(taken).getForwardedOperands(),
      [&](Value operand) { return values.at(operand); });
  for (auto [argument, value] : llvm::zip(next->getArguments(), passed))
    values[argument] = value;
  return next;
}

void Interpreter::finish(func::ReturnOp exit) {
  uint64_t verdict = get(exit.getOperand(0));
  run.outcome = {hasFaulted || verdict >= trace::verdictCount
                     ? trace::Verdict::Aborted
                     : trace::Verdict(verdict),
                 uint32_t(get(exit.getOperand(1))), std::move(frame)};
  run.isPossible = evictions == choices.evictions.size();
}

Run Interpreter::execute() {
  constexpr uint64_t maxBlocks = 1 << 24;
  const StateInventory &inventory = reference.getBlocks().getInventory();
  Block *block = &reference.getHandler().front();
  SmallVector<APInt, 3> operands;
  for (uint64_t count = 0; count < maxBlocks; ++count) {
    for (Operation &op : block->without_terminator()) {
      if (isa<arith::ArithDialect>(op.getDialect()) ||
          isa<packet::CrcOp, packet::ByteSwapOp>(op)) {
        operands.clear();
        for (Value operand : op.getOperands())
          operands.push_back(values.at(operand));
        values[op.getResult(0)] = evaluatePure(&op, operands);
      } else if (isa<state::FenceOp>(op)) {
        run.events.push_back({&op, std::nullopt});
      } else if (auto access = dyn_cast<StateAccessOpInterface>(op); !access) {
        executeOnPacket(&op);
      } else if (isKeyed(access.getAccessKind())) {
        executeOnTable(access, inventory.getObjectOf(access));
      } else {
        executeOnElement(access, inventory.getObjectOf(access));
      }
    }
    if (auto exit = dyn_cast<func::ReturnOp>(block->back())) {
      finish(exit);
      return std::move(run);
    }
    block = follow(&block->back());
  }
  run.isPossible = false;
  return std::move(run);
}

Run checker::interpret(const Reference &reference, const Packet &packet,
                       const Choices &choices, Changes changes) {
  return Interpreter(reference, packet, choices, std::move(changes)).execute();
}
