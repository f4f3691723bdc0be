// Interprets the accesses to elements and to tables.

#include "PacketRun.h"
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

Words PacketRun::getWords(ValueRange words) const {
  Words result;
  for (Value word : words)
    result.push_back(get(word));
  return result;
}

Element *PacketRun::locate(StateAccessOpInterface access, unsigned object,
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

void PacketRun::executeOnElement(StateAccessOpInterface access,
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

/// Nothing drains a ring during a check, so its head is also what is in use.
void PacketRun::reserve(state::ReserveOp op, unsigned object) {
  uint64_t offset = 0;
  Element &ring = *locate(op, object, offset);
  uint64_t used = readBytes(ring, 0, 4);
  bool fits = used + get(op.getBytes()) <
              reference.getObjects()[object].shape.ringBytes;
  set(op, fits ? state::ringHeaderBytes + used : noIndex);
  if (fits)
    writeBytes(ring, 0, 4, used + get(op.getBytes()));
}

uint32_t PacketRun::getIndex(const Place &place) {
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

void PacketRun::remove(const Place &place) {
  uint32_t index = getIndex(place);
  entries[index].removed = *reference.find(place, run.changes);
  run.changes[place.object].elements[place.key] = std::nullopt;
  --run.changes[place.object].entriesAdded;
}

/// Which entry a table evicts, and when, is the card's choice.
void PacketRun::evict(state::InsertOp op, const Place &added) {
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

bool PacketRun::insert(state::InsertOp op, const Place &place, bool exists) {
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

void PacketRun::executeOnTable(StateAccessOpInterface access, unsigned object) {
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
