#include "vela/Conversion/RuntimeStorage.h"

#include "vela/Analysis/StorageLayout.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/StringExtras.h"

#include <numeric>

using namespace mlir;
using namespace vela;
using state::RefKind;

std::string vela::toIdentifier(StringRef name) {
  std::string identifier = name.str();
  std::ranges::replace_if(identifier, std::not_fn(llvm::isAlnum), '_');
  return identifier;
}

std::string vela::toCommentText(StringRef text) {
  std::string safe = text.str();
  std::ranges::replace_if(
      safe,
      [](char c) { return !llvm::isPrint(c) || StringRef("*?\\").contains(c); },
      '_');
  return safe;
}

Storage &RuntimeStorage::add(Operation *owner, RefKind kind,
                             state::TierAttr tier, uint64_t words) {
  StringAttr name = SymbolTable::getSymbolName(owner);
  std::string identifier = toIdentifier(name);
  std::string prefix =
      kind == RefKind::Elements ? "state" : stringifyRefKind(kind).str();
  // The number goes where no name can put one.
  if (unsigned earlier = timesNamed[prefix + StringRef(identifier).lower()]++)
    prefix += std::to_string(earlier + 1);
  indices[{unsigned(kind), name}] = all.size();
  return all.emplace_back(Storage{owner,
                                  kind,
                                  prefix + "_" + identifier,
                                  words,
                                  tier,
                                  std::nullopt,
                                  {},
                                  {}});
}

/// In the forms that vela_load_elements, vela_load_table and vela_load_rules
/// read.
static std::vector<uint32_t> encodeContents(ArrayAttr entries,
                                            const ObjectShape &shape) {
  std::vector<uint32_t> words;
  // The number of words that follow, and then the number of masks.
  std::vector<uint32_t> masks{0, 0};
  DenseMap<Attribute, uint32_t> maskNumbers;
  for (auto entry : entries.getAsRange<state::EntryAttr>()) {
    ArrayRef<int32_t> value = entry.getValue();
    llvm::append_range(words, entry.getKey().asArrayRef());
    if (DenseI32ArrayAttr mask = entry.getMask()) {
      auto [number, isNew] = maskNumbers.try_emplace(mask, maskNumbers.size());
      uint32_t rank = VELA_FLIP_RANK(entry.getRank());
      llvm::append_values(words, number->second, rank);
      if (isNew) {
        masks.push_back(rank);
        llvm::append_range(masks, mask.asArrayRef());
        masks.push_back(0);
      }
      ++masks[1 + size_t(number->second + 1) * (2 + mask.size())];
    }
    if (!shape.isTable())
      words.push_back(value.size());
    llvm::append_range(words, value);
    if (shape.isTable())
      words.resize(words.size() + shape.getElementWords() - value.size());
  }
  masks[0] = masks.size() - 1;
  masks[1] = maskNumbers.size();
  if (shape.masks > 0)
    words.insert(words.begin(), masks.begin(), masks.end());
  return words;
}

static uint64_t getNumber(Operation *op, StringRef name, uint64_t otherwise) {
  auto number = op->getAttrOfType<IntegerAttr>(name);
  return number ? number.getValue().getLimitedValue() : otherwise;
}

static StorageLayout getLayout(state::ObjectOp object) {
  // IR that an earlier release placed may have too few spares.
  uint64_t spares = getNumber(object, retiredAttrName, 0) *
                    getNumber(object->getParentOp(), threadsAttrName, 1);
  if (state::TierAttr tier = object.getTierAttr())
    return {object.getShape(), tier.getGranuleBytes(),
            std::max<uint64_t>(tier.getSpares(), spares)};
  // For the JIT's one thread. Short chains spare it cache misses and wrong
  // guesses. But buckets are touched at random, so a table that is huge and
  // nearly empty would cost a page for each entry.
  constexpr uint64_t bucketsPerEntry = 4, maxBuckets = 1 << 22;
  ObjectShape shape = object.getShape();
  return {shape, 4, std::max<uint64_t>(spares, 1),
          std::min(bucketsPerEntry * StorageLayout::getBucketCount(shape),
                   maxBuckets)};
}

static void set(Storage &storage, std::optional<vela_engine> engine,
                std::initializer_list<uint64_t> parameters) {
  storage.engine = engine;
  storage.parameters.assign(parameters.begin(), parameters.end());
}

static vela_engine getEngine(state::TierAttr tier) {
  return tier && tier.getEngine() == state::Engine::Atomic ? VELA_ATOMIC
                                                           : VELA_BULK;
}

/// Whether one thread may reach an object's words in bulk while another writes.
static bool isRaced(state::ObjectOp object) {
  return bitEnumContainsAny(object.getMethods().value_or(Methods::None),
                            Methods::OptimisticReads | Methods::PlainStores |
                                Methods::SharedClock | Methods::SharedUpdates |
                                Methods::Statistics | Methods::Relaxed |
                                Methods::Rings);
}

/// The number of entries from which a table is crowded, and its bit in the lock
/// on the capacity.
static std::pair<uint64_t, uint64_t> getCrowding(state::ObjectOp table) {
  for (auto mutex : table->getBlock()->getOps<state::MutexOp>()) {
    uint64_t bit = 2;
    for (auto name : mutex.getGuards().getAsRange<FlatSymbolRefAttr>()) {
      uint64_t capacity = table.getShape().elementCount;
      if (name.getValue() == table.getSymName() && mutex.getMargin())
        return {capacity - std::min<uint64_t>(capacity, *mutex.getMargin()),
                bit};
      bit <<= SymbolTable::lookupNearestSymbolFrom<state::ObjectOp>(table, name)
                  .getShape()
                  .isTable();
    }
  }
  return {0, 0};
}

bool vela::isTableHeader(const Storage &storage) {
  return storage.kind == RefKind::Locks && isa<state::ObjectOp>(storage.owner);
}

void RuntimeStorage::addHeader(state::ObjectOp table) {
  uint64_t room = getNumber(table, retiredAttrName, 1);
  bool keepsAll = table->hasAttr(keepsAllAttrName);
  auto [crowdedFrom, crowdedBit] = getCrowding(table);
  set(add(table, RefKind::Locks, table.getTierAttr(), VELA_HEADER_WORDS),
      std::nullopt,
      {table.getShape().elementCount, retiredWords, room, keepsAll, crowdedFrom,
       crowdedBit});
  // A table that keeps all its retired entries counts them in one more word.
  retiredWords += room + keepsAll;
  keptWords = std::max(keptWords, keepsAll ? 0 : room - 1);
}

void RuntimeStorage::addObject(state::ObjectOp object) {
  ObjectShape shape = object.getShape();
  StorageLayout layout = getLayout(object);
  state::TierAttr tier = object.getTierAttr();
  // See lib/Runtime/jit/vela_target.h.
  bool isPacked = !tier && !shape.isTable() && layout.elementStride >= 8 &&
                  layout.getElementWords() >= 1 << 26;
  vela_engine engine = isPacked ? VELA_PACKED : getEngine(tier);
  vela_engine inBulk = isRaced(object) ? VELA_SHARED : VELA_BULK;
  if (engine == VELA_BULK)
    engine = inBulk;
  if (object->hasAttr(postedAttrName))
    engine = VELA_POSTED;
  set(add(object, RefKind::Elements, tier,
          layout.getElementWords() + (isPacked ? layout.slots + 2 : 0)),
      engine, {layout.slots, layout.elementStride, shape.elementBytes});
  if (shape.isTable()) {
    // Without spares nothing is inserted, and searches, which take no lock,
    // must not mark.
    vela_note note = shape.masks > 0 ? VELA_RANK : VELA_NO_NOTE;
    if (shape.evicts && (!tier || tier.getSpares() > 0))
      note = VELA_MARK;
    set(add(object, RefKind::Keys, tier, layout.getKeyWords()), inBulk,
        {layout.storedKeyWords, layout.buckets - 1, layout.bucketStride,
         layout.nodeStride, note});
    addHeader(object);
    keyWords = std::max(keyWords, layout.storedKeyWords);
    valueWords = std::max(valueWords, shape.getElementWords());
  }
  if (shape.masks > 0) {
    set(add(object, RefKind::Masks, tier, layout.maskWords), VELA_SHARED,
        {layout.maskRoom});
    // A search keeps its key there.
    valueWords = std::max(valueWords, shape.getKeyWords());
  }
  if (ArrayAttr entries = object.getEntriesAttr();
      entries && !entries.empty()) {
    std::vector<uint32_t> contents = encodeContents(entries, shape);
    Storage &storage = add(object, RefKind::Contents, tier, contents.size());
    set(storage, std::nullopt, {entries.size()});
    storage.contents = std::move(contents);
  }
}

void RuntimeStorage::addCache(state::ObjectOp object) {
  ObjectShape shape = object.getShape();
  CacheLayout layout(shape, getLayout(object));
  uint64_t slots = object.getCacheAttr().getSlots();
  auto tier =
      state::TierAttr::get(object.getContext(), object.getCacheAttr().getTier(),
                           state::Engine::Atomic, 4, 0);
  vela_engine engine = getEngine(object.getTierAttr());
  if (engine == VELA_BULK &&
      (isRaced(object) || !mutexOfObject.contains(object.getSymNameAttr())))
    engine = VELA_SHARED;
  set(add(object, RefKind::Slots, tier, slots * layout.slotStride), engine,
      {slots, layout.slotStride, shape.elementBytes});
  set(add(object, RefKind::Cache, tier, layout.getControlWords(slots)),
      std::nullopt,
      {caches++, llvm::PowerOf2Ceil(slots) - 1, shape.getKeyWords(),
       object->hasAttr(writtenAttrName)});
}

void RuntimeStorage::addCopies(state::ObjectOp object,
                               ArrayRef<int32_t> counters) {
  StorageLayout layout = getLayout(object);
  uint64_t threads = getNumber(object->getParentOp(), threadsAttrName, 1);
  // The lock of the last copy is in the same storage.
  set(add(object, RefKind::Copies, object.getTierAttr(),
          layout.getAllCopiesWords(threads)),
      VELA_SHARED,
      {threads + 1, layout.getCopyWords(), uint32_t(counters[0]),
       uint32_t(counters[1])});
}

static bool isOwned(state::MutexOp mutex) {
  return llvm::any_of(mutex->getBlock()->getOps<state::SteeringOp>(),
                      [&](state::SteeringOp steering) {
                        return steering.getOwned() &&
                               llvm::is_contained(mutex.getGuards(),
                                                  steering.getObjectAttr());
                      });
}

void RuntimeStorage::addMutex(state::MutexOp mutex) {
  uint32_t features = (mutex.getSlots() ? VELA_VERSIONS : 0) |
                      (mutex.getShared() ? VELA_SHARERS : 0) |
                      (mutex.getSharedClock() ? VELA_STAMPS : 0) |
                      (mutex.getMargin() ? VELA_SHARED_CAPACITY : 0) |
                      (isOwned(mutex) ? VELA_OWNED : 0);
  add(mutex, RefKind::Locks, mutex.getTierAttr(),
      StorageLayout::getLockWords(mutex.getInstances(), mutex.getCapacity(),
                                  features))
      .parameters = {uint32_t(mutex.getInstances() - 1), mutexes++, features};
  regions += mutex.getSlots().has_value();
  regionSlots = std::max(regionSlots, mutex.getSlots().value_or(0));
}

void RuntimeStorage::addGroups(state::ObjectOp object,
                               state::SteeringOp steering) {
  std::vector<uint32_t> firstThreads(steering.getThreads().size());
  std::exclusive_scan(steering.getThreads().begin(),
                      steering.getThreads().end(), firstThreads.begin(), 0U);
  Storage &storage = add(object, RefKind::Groups, object.getTierAttr(),
                         steering.getGroups().size());
  set(storage, std::nullopt, {storage.words - 1});
  for (int32_t group : steering.getGroups())
    storage.contents.push_back(firstThreads[group]);
}

const Storage *RuntimeStorage::getMutexOf(StringAttr object) const {
  StringAttr mutex = mutexOfObject.lookup(object);
  return mutex ? &get(RefKind::Locks, mutex) : nullptr;
}

const Storage *RuntimeStorage::getCapacityMutexOf(const Storage &header) const {
  auto table = cast<state::ObjectOp>(header.owner);
  const Storage *mutex = getMutexOf(table.getSymNameAttr());
  return mutex && cast<state::MutexOp>(mutex->owner).getCapacity() &&
                 !table.getShape().evicts
             ? mutex
             : nullptr;
}

RuntimeStorage::RuntimeStorage(ModuleOp module) {
  for (auto mutex : module.getOps<state::MutexOp>())
    for (auto name : mutex.getGuards().getAsRange<FlatSymbolRefAttr>())
      mutexOfObject[name.getAttr()] = mutex.getSymNameAttr();
  for (auto object : module.getOps<state::ObjectOp>()) {
    addObject(object);
    if (object.getCacheAttr())
      addCache(object);
    if (auto counters =
            object->getAttrOfType<DenseI32ArrayAttr>(countersAttrName);
        counters && counters.size() == 2)
      addCopies(object, counters);
    for (auto steering : module.getOps<state::SteeringOp>())
      if (steering.getObject() == object.getSymName())
        addGroups(object, steering);
  }
  // A thread has a region's state only for the first mutexes.
  for (bool hasSlots : {true, false})
    for (auto mutex : module.getOps<state::MutexOp>())
      if (mutex.getSlots().has_value() == hasSlots)
        addMutex(mutex);
  if (auto words = module->getAttrOfType<IntegerAttr>(burstWordsAttrName))
    valueWords = std::max<uint64_t>(valueWords, words.getInt());
  if (auto words = module->getAttrOfType<IntegerAttr>(scratchWordsAttrName))
    scratchWords = std::max<uint64_t>(words.getInt(), 1);
}

std::vector<std::pair<StringRef, uint64_t>>
RuntimeStorage::getThreadSizes() const {
  // C has no empty arrays.
  return {{"VELA_KEY_WORDS", keyWords},
          {"VELA_VALUE_WORDS", valueWords},
          {"VELA_SCRATCH_WORDS", scratchWords},
          {"VELA_CACHES", caches},
          {"VELA_RETIRED_WORDS", std::max<uint64_t>(retiredWords, 1)},
          {"VELA_KEPT_WORDS", keptWords},
          {"VELA_REGIONS", std::max(regions, 1U)},
          {"VELA_REGION_SLOTS", regionSlots},
          {"VELA_MUTEXES", std::max(mutexes, 1U)}};
}
