#include "Rules.h"

#include "Stages.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using MaskedValue = std::pair<APInt, APInt>;

KeyLayout::KeyLayout(const Table &table) {
  unsigned bit = 0;
  for (const KeyField &field : table.key) {
    if (bit % 32 + field.width > 32)
      bit = llvm::alignTo(bit, 32);
    firstBits.push_back(bit);
    bit += field.width;
  }
  words = llvm::divideCeil(bit, 32);
}

std::vector<MaskedValue> p4::getMaskedValues(const KeyField &field,
                                             const MaskedValue &match) {
  if (field.kind != MatchKind::Range)
    return {match};
  std::vector<MaskedValue> prefixes;
  APInt end = match.second.zext(field.width + 1) + 1;
  for (APInt low = match.first.zext(field.width + 1); low.ult(end);) {
    unsigned freeBits = std::min(low.countr_zero(), (end - low).logBase2());
    prefixes.emplace_back(low.trunc(field.width),
                          APInt::getBitsSetFrom(field.width, freeBits));
    low += APInt::getOneBitSet(field.width + 1, freeBits);
  }
  return prefixes;
}

std::vector<int32_t> p4::encodeAction(const BoundAction &bound) {
  std::vector<int32_t> words{int32_t(bound.action->number)};
  for (const APInt &argument : bound.arguments)
    appendWords(words, argument);
  return words;
}

unsigned p4::countActionWords(ArrayRef<const Action *> actions) {
  unsigned most = 1;
  for (const Action *action : actions) {
    unsigned words = 1;
    for (const Parameter &parameter : action->parameters)
      words += llvm::divideCeil(parameter.width, 32);
    most = std::max(most, words);
  }
  return most;
}

std::vector<const BoundAction *> p4::flattenMembers(const Profile &profile) {
  std::vector<const BoundAction *> all;
  llvm::append_range(all, llvm::make_pointer_range(profile.members.getSlots()));
  for (const std::set<uint64_t> &group : profile.groups.getSlots())
    for (uint64_t member : group)
      all.push_back(&profile.members[member]);
  return all;
}

std::pair<uint64_t, uint64_t> p4::locateMembers(const Profile &profile,
                                                trace::Handle handle) {
  if (!handle.isGroup)
    return {handle.number, 1};
  uint64_t first = profile.members.getSlots().size();
  for (const auto &group : profile.groups.getSlots().take_front(handle.number))
    first += group.size();
  return {first, profile.groups[handle.number].size()};
}

unsigned p4::getDecisionWord(const Table &table) {
  return table.counter || table.meter ? 1 : 0;
}

static std::vector<int32_t> encodeValue(const Table &table, size_t entry,
                                        const Decision &decision) {
  std::vector<int32_t> words(getDecisionWord(table), int32_t(entry));
  if (const auto *bound = std::get_if<BoundAction>(&decision)) {
    llvm::append_range(words, encodeAction(*bound));
    return words;
  }
  auto [first, count] =
      locateMembers(*table.profile, std::get<trace::Handle>(decision));
  llvm::append_values(words, int32_t(first), int32_t(count));
  return words;
}

/// The keys and masks of the rules that stand for `rule`.
static std::vector<MaskedValue> expand(const Table &table, const Rule &rule) {
  KeyLayout layout(table);
  APInt zero = APInt::getZero(32 * layout.words);
  std::vector<MaskedValue> keys{{zero, zero}};
  for (auto [field, match, bit] :
       llvm::zip(table.key, rule.key, layout.firstBits)) {
    std::vector<MaskedValue> longer;
    for (const auto &[value, mask] : getMaskedValues(field, match))
      for (MaskedValue key : keys) {
        key.first.insertBits(value, bit);
        key.second.insertBits(mask, bit);
        longer.push_back(std::move(key));
      }
    keys = std::move(longer);
  }
  return keys;
}

/// What a control plane would most likely install: the first entry's action, or
/// else an action with parameters, or else any but the default.
static std::optional<Decision> guessDecision(const Table &table) {
  if (!table.rules.empty())
    return table.rules[*table.rules.getNumbers().begin()].decision;
  if (table.profile && !table.profile->members.empty())
    return trace::Handle{false, *table.profile->members.getNumbers().begin()};
  if (table.profile || table.actions.empty())
    return std::nullopt;
  const BoundAction *fallback =
      table.defaultDecision ? std::get_if<BoundAction>(&*table.defaultDecision)
                            : nullptr;
  return BoundAction{
      *std::ranges::max_element(table.actions, {},
                                [&](const Action *action) {
                                  return std::pair(
                                      !action->parameters.empty(),
                                      !fallback || action != fallback->action);
                                }),
      {}};
}

static Type getRecord(OpBuilder &builder, uint64_t words) {
  return words == 1 ? Type(builder.getI32Type())
                    : builder.getType<state::RecordType>(4 * words);
}

state::ObjectOp p4::declareTable(OpBuilder &builder, Location loc,
                                 StringRef name, const Table &table) {
  auto toAttribute = [&](const APInt &number) {
    std::vector<int32_t> words;
    appendWords(words, number);
    return builder.getDenseI32ArrayAttr(words);
  };
  bool hasMasks = table.needsRanks() || table.has(MatchKind::Prefix);
  auto order = llvm::to_vector(table.rules.getNumbers());
  std::ranges::stable_sort(order, {},
                           [&](size_t at) { return table.rules[at].rank; });
  SmallVector<Attribute> entries;
  DenseSet<std::pair<Attribute, Attribute>> keys;
  DenseSet<Attribute> masks;
  for (size_t at : order) {
    DenseI32ArrayAttr value = builder.getDenseI32ArrayAttr(
        encodeValue(table, at, table.rules[at].decision));
    auto rank = int32_t(
        std::clamp<int64_t>(table.rules[at].rank, INT32_MIN, INT32_MAX));
    for (const MaskedValue &rule : expand(table, table.rules[at])) {
      DenseI32ArrayAttr key = toAttribute(rule.first);
      DenseI32ArrayAttr mask = hasMasks ? toAttribute(rule.second) : nullptr;
      if (keys.insert({key, mask}).second)
        entries.push_back(builder.getAttr<state::EntryAttr>(
            key, mask, value, hasMasks ? rank : 0));
      masks.insert(mask);
    }
  }

  unsigned valueWords = getDecisionWord(table) +
                        (table.profile ? 2 : countActionWords(table.actions));
  auto type = builder.getType<state::TableType>(
      std::max<uint64_t>(table.capacity, entries.size()),
      getRecord(builder, KeyLayout(table).words),
      getRecord(builder, valueWords),
      uint32_t(hasMasks ? std::max(masks.size(), 1U) : 0),
      state::WhenFull::Refuse);
  auto object = state::ObjectOp::create(builder, loc, name, type);
  if (!entries.empty())
    object.setEntriesAttr(builder.getArrayAttr(entries));
  std::optional<Decision> guess = guessDecision(table);
  if (guess && !table.hasFixedRules)
    object.setLearns(encodeValue(table, 0, *guess));
  return object;
}

state::ObjectOp p4::declareProfile(OpBuilder &builder, Location loc,
                                   StringRef name, const Profile &profile) {
  SmallVector<Attribute> entries;
  for (const BoundAction *member : flattenMembers(profile))
    entries.push_back(state::EntryAttr::get(builder.getContext(),
                                            ArrayRef(int32_t(entries.size())),
                                            encodeAction(*member)));
  auto object = state::ObjectOp::create(
      builder, loc, name,
      builder.getType<state::ArrayType>(
          std::max<uint64_t>(profile.capacity, entries.size()),
          getRecord(builder, countActionWords(profile.actions))));
  if (!entries.empty())
    object.setEntriesAttr(builder.getArrayAttr(entries));
  return object;
}
