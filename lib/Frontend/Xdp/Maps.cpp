// Says which state object each kind of map is.

#include "Globals.h"
#include "common/vela_constants.h"
#include "vela/Dialect/State/StateOps.h"

#include <linux/bpf.h>

#include <set>

using namespace mlir;
using namespace vela;
using namespace vela::xdp;
using Element = trace::MapDump::Element;

/// For a map that leaves its size to the loader.
constexpr uint64_t assumedEntries = 4096;
constexpr uint64_t lpmLengthBytes = 4;

static bool isOneOf(const MapDefinition &map,
                    std::initializer_list<bpf_map_type> types) {
  return llvm::is_contained(types, map.type);
}

static bool isArray(const MapDefinition &map) {
  return isOneOf(map, {BPF_MAP_TYPE_ARRAY, BPF_MAP_TYPE_PERCPU_ARRAY});
}

static bool isLru(const MapDefinition &map) {
  return isOneOf(map, {BPF_MAP_TYPE_LRU_HASH, BPF_MAP_TYPE_LRU_PERCPU_HASH});
}

uint64_t MapDefinition::getQueueBytes() const {
  constexpr uint64_t headerBytes = 8;
  return headerBytes + maxEntries * valueBytes;
}

uint64_t MapDefinition::getQueueRecordsBytes() const {
  return maxEntries * (VELA_RECORD_HEADER_BYTES + llvm::alignTo(valueBytes, 8));
}

uint64_t MapDefinition::getHashCount() const {
  constexpr uint64_t kernelDefault = 5;
  return (extra & 15) != 0 ? extra & 15 : kernelDefault;
}

/// As in the kernel, it has about 1.4 bits for each hash of each entry.
uint64_t MapDefinition::getFilterBits() const {
  uint64_t entries = maxEntries > 0 ? maxEntries : assumedEntries;
  return std::clamp<uint64_t>(
      llvm::PowerOf2Ceil(std::min<uint64_t>(entries, UINT32_MAX) *
                         getHashCount() / 5 * 7),
      64, uint64_t(1) << 31);
}

bool MapDefinition::holdsMaps() const {
  return isOneOf(*this,
                 {BPF_MAP_TYPE_ARRAY_OF_MAPS, BPF_MAP_TYPE_HASH_OF_MAPS});
}

bool MapDefinition::holdsPrograms() const {
  return type == BPF_MAP_TYPE_PROG_ARRAY;
}

/// The maps of devices, processors and sockets have slots that may be empty.
bool MapDefinition::isSearchable() const {
  return isArray(*this) || isLru(*this) ||
         isOneOf(*this, {BPF_MAP_TYPE_HASH, BPF_MAP_TYPE_PERCPU_HASH,
                         BPF_MAP_TYPE_LPM_TRIE, BPF_MAP_TYPE_DEVMAP,
                         BPF_MAP_TYPE_DEVMAP_HASH, BPF_MAP_TYPE_CPUMAP,
                         BPF_MAP_TYPE_XSKMAP});
}

static uint64_t getRingBytes(const MapDefinition &map) {
  // A perf array's rings are sized by whoever reads them.
  constexpr uint64_t usual = 1 << 16;
  if (map.isQueueAsRing)
    return llvm::NextPowerOf2(map.getQueueRecordsBytes());
  if (map.type != BPF_MAP_TYPE_RINGBUF || map.maxEntries < 8)
    return usual;
  return std::min(llvm::bit_floor(map.maxEntries), maxRingBytes);
}

namespace {
class MapDescriber {
public:
  MapDescriber(const GlobalInfo &info, const MapDefinition &map)
      : info(info), map(map), builder(info.loc.getContext()) {}

  DictionaryAttr describe();

private:
  InFlightDiagnostic emitError() const {
    return mlir::emitError(info.loc) << "map '" << info.sourceName << "': ";
  }
  template <typename T, typename... Parameters>
  Type getChecked(Parameters... parameters) {
    return T::getChecked([&] { return emitError(); }, builder.getContext(),
                         parameters...);
  }
  Type getVariable(uint64_t bytes);
  Type getSearchable();
  Type getTrie(uint64_t size, Type value);

  const GlobalInfo &info;
  const MapDefinition &map;
  Builder builder;
  NamedAttrList attributes;
  SmallVector<Attribute> entries;
};
} // namespace

/// For the maps that helpers.c treats as plain memory.
Type MapDescriber::getVariable(uint64_t bytes) {
  Type record = getChecked<state::RecordType>(bytes);
  return record ? builder.getType<state::ScalarType>(record) : Type();
}

/// The words that have the first `length` bits of an address set.
static SmallVector<int32_t> getPrefixMask(uint64_t bytes, uint64_t length) {
  std::vector<uint8_t> mask(bytes);
  for (uint64_t bit = 0; bit < length; ++bit)
    mask[bit / 8] |= 0x80 >> (bit % 8);
  return toWords(mask);
}

/// A search gives an address, and then the mask of its own prefix length. So a
/// rule can demand that the search is for at least as many bits as it has.
Type MapDescriber::getTrie(uint64_t size, Type value) {
  uint64_t bytes = map.keyBytes - std::min(map.keyBytes, lpmLengthBytes);
  std::multimap<uint32_t, const Element *, std::greater<>> longestFirst;
  for (const Element &element : info.elements)
    longestFirst.emplace(toWords(element.key).front(), &element);
  DenseSet<std::pair<Attribute, Attribute>> seen;
  std::set<uint32_t> lengths;
  for (auto [length, element] : longestFirst) {
    if (length > 8 * bytes) {
      emitError() << "an entry has a prefix of " << length << " bits";
      return {};
    }
    SmallVector<int32_t> prefix = getPrefixMask(bytes, length);
    SmallVector<int32_t> key =
        toWords(ArrayRef(element->key).drop_front(lpmLengthBytes));
    for (auto [word, mask] : llvm::zip(key, prefix))
      word &= mask;
    key.append(prefix);
    SmallVector<int32_t> mask = prefix;
    mask.append(prefix);
    auto entry = builder.getAttr<state::EntryAttr>(
        builder.getDenseI32ArrayAttr(key), builder.getDenseI32ArrayAttr(mask),
        builder.getDenseI32ArrayAttr(toWords(element->value)),
        -2 * int32_t(length));
    if (seen.insert({entry.getKey(), entry.getMask()}).second)
      entries.push_back(entry);
    lengths.insert(length);
  }
  Type key = getChecked<state::RecordType>(2 * llvm::alignTo(bytes, 4));
  return key ? getChecked<state::TableType>(
                   size, key, value,
                   uint32_t(std::max<size_t>(lengths.size(), 1)),
                   state::WhenFull::Refuse)
             : Type();
}

Type MapDescriber::getSearchable() {
  uint64_t size = map.maxEntries;
  if (size == 0) {
    size = std::max<uint64_t>(assumedEntries, info.elements.size());
    emitWarning(info.loc) << "map '" << info.sourceName
                          << "' leaves its size to the loader; taking it to be "
                          << size;
  }
  Type value = getChecked<state::RecordType>(map.valueBytes);
  Type key = value ? getChecked<state::RecordType>(map.keyBytes) : nullptr;
  if (!key)
    return {};
  if (info.elements.size() > size) {
    emitError() << "it has room for " << size << " entries, not "
                << info.elements.size();
    return {};
  }
  if (isOneOf(map, {BPF_MAP_TYPE_HASH, BPF_MAP_TYPE_PERCPU_HASH,
                    BPF_MAP_TYPE_LPM_TRIE}) ||
      isLru(map))
    attributes.set("learns", builder.getUnitAttr());
  if (map.type == BPF_MAP_TYPE_LPM_TRIE)
    return getTrie(size, value);

  for (const Element &element : info.elements) {
    if (isArray(map) && uint32_t(toWords(element.key).front()) >= size) {
      emitError() << "it has no element "
                  << uint32_t(toWords(element.key).front());
      return {};
    }
    if (!isArray(map) || llvm::any_of(element.value, std::identity()))
      entries.push_back(builder.getAttr<state::EntryAttr>(
          ArrayRef<int32_t>(toWords(element.key)),
          ArrayRef<int32_t>(toWords(element.value))));
  }
  if (!isArray(map))
    return getChecked<state::TableType>(size, key, value, 0U,
                                        isLru(map) ? state::WhenFull::Evict
                                                   : state::WhenFull::Refuse);
  if (map.keyBytes == 4)
    return getChecked<state::ArrayType>(size, value);
  emitError() << "an array's key has 4 bytes, not " << map.keyBytes;
  return {};
}

DictionaryAttr MapDescriber::describe() {
  constexpr uint64_t ringOverheadBytes = state::ringHeaderBytes + 8 + 4096;
  if (isOneOf(map, {BPF_MAP_TYPE_PERCPU_ARRAY, BPF_MAP_TYPE_PERCPU_HASH,
                    BPF_MAP_TYPE_LRU_PERCPU_HASH}))
    attributes.set("per_cpu", builder.getUnitAttr());
  bool isRing =
      isOneOf(map, {BPF_MAP_TYPE_RINGBUF, BPF_MAP_TYPE_PERF_EVENT_ARRAY});
  if (isRing)
    attributes.set("ring",
                   builder.getI32IntegerAttr(int32_t(getRingBytes(map))));
  if (map.type == BPF_MAP_TYPE_BLOOM_FILTER)
    attributes.set("stride", builder.getI64IntegerAttr(4));
  // What the ring has beyond the queue's capacity counts as in use for ever.
  if (map.isQueueAsRing) {
    auto spare = int32_t(getRingBytes(map) - map.getQueueRecordsBytes() - 8);
    entries.push_back(builder.getAttr<state::EntryAttr>(
        ArrayRef<int32_t>{0}, ArrayRef<int32_t>{spare, spare, spare}));
  }
  Type type;
  if (map.isSearchable())
    type = getSearchable();
  else if (isOneOf(map, {BPF_MAP_TYPE_QUEUE, BPF_MAP_TYPE_STACK}))
    type = getVariable(map.getQueueBytes());
  else if (map.type == BPF_MAP_TYPE_BLOOM_FILTER)
    type = getVariable(map.getFilterBits() / 8);
  // The longest record of helpers.c, with its header, may run past the end.
  else if (isRing)
    type = getVariable(getRingBytes(map) + ringOverheadBytes);
  else
    emitError() << "maps of type " << map.type
                << " are not supported in this use";
  if (!type)
    return nullptr;
  attributes.set("name", builder.getStringAttr(info.sourceName));
  attributes.set("type", TypeAttr::get(type));
  if (!entries.empty())
    attributes.set("entries", builder.getArrayAttr(entries));
  return attributes.getDictionary(builder.getContext());
}

DictionaryAttr xdp::describeMap(const GlobalInfo &info) {
  return MapDescriber(info, info.map.value()).describe();
}
