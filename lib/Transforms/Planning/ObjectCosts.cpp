// Counts the memory operations that generated code makes. The counts for tables
// follow lib/Runtime/common/vela_table.h and must change with it.

#include "ObjectCosts.h"

#include "common/vela_constants.h"

using namespace vela;
using model::Engine;
using model::Load;

Load vela::getLockTraffic(const model::Tier &tier, uint64_t instances,
                          double acquisitions) {
  // One atomic takes the lock and another releases it.
  return {{tier.lockTier, Engine::Atomic, model::Operation::Update, 4,
           4 * instances},
          2 * acquisitions};
}

void vela::addWithLocality(std::vector<Load> &loads, const Load &load,
                           const model::Tier &tier,
                           const model::ArraySizes &sizes) {
  if (!tier.isCached || sizes.empty())
    return loads.push_back(load);
  for (auto [bytes, share] : sizes) {
    model::Primitive &own =
        loads.emplace_back(load.primitive, load.count * share).primitive;
    std::tie(own.arrayBytes, own.spanBytes) = bytes;
  }
}

std::vector<Load> vela::combineLoads(llvm::ArrayRef<Load> loads) {
  std::map<model::Primitive, double> counts;
  for (const Load &load : loads)
    if (load.count > 0)
      counts[load.primitive] += load.count;
  std::vector<Load> combined;
  for (auto [primitive, count] : counts)
    combined.push_back({primitive, count});
  return combined;
}

ObjectCosts::ObjectCosts(const StateObject &object, const Synchronization &way,
                         const ObjectRate &traffic, state::TierAttr attr,
                         const model::DeviceProfile &profile, unsigned tier,
                         CapacityLock capacityLock)
    : way(way), name(object.name), shape(object.shape), traffic(traffic),
      layout(shape, attr.getGranuleBytes(), attr.getSpares()),
      memory(profile.tiers[tier]), tier(tier),
      elementEngine(attr.getEngine() == state::Engine::Atomic ? Engine::Atomic
                                                              : Engine::Bulk),
      capacityLock(shape.evicts ? CapacityLock::None : capacityLock),
      readsBack(profile.backend == "nfp") {}

void ObjectCosts::addReadBacks(std::vector<Load> &own) const {
  for (size_t index = 0, end = readsBack ? own.size() : 0; index < end; ++index)
    if (Load load = own[index]; load.primitive.engine == Engine::Bulk &&
                                load.primitive.operation == Op::Write) {
      load.primitive.operation = Op::Read;
      own.push_back(load);
    }
}

Load ObjectCosts::onHeader(Op operation, double count) const {
  return {{memory.lockTier, Engine::Atomic, operation, 4,
           4 * uint64_t(VELA_HEADER_WORDS)},
          count};
}

void ObjectCosts::addLoad(Load load, const AccessRate &rate,
                          const model::ArraySizes &sizes) {
  if (!memory.isCached || !rate.isRevisit)
    return addWithLocality(loads, load, memory, sizes);
  load.primitive.arrayBytes = 0;
  loads.push_back(load);
}

/// A miss walks a whole chain; a hit finds its node half way along the others.
void ObjectCosts::addSearch(const AccessRate &rate) {
  double chainLength = double(traffic.entries) / double(layout.buckets);
  double searches = rate.runs;
  if (shape.masks > 0) {
    // A miss tries every mask, and a hit is taken to come half way.
    auto masks = double(std::min(shape.masks, traffic.entries));
    searches = rate.hits * (masks + 1) / 2 + (rate.runs - rate.hits) * masks;
    llvm::append_values(loads, onKeys(Op::Read, 1, rate.runs),
                        onKeys(Op::Read, layout.storedKeyWords, searches));
  }
  double others = std::max(chainLength - 1 / double(layout.buckets), 0.0);
  double nodes =
      rate.hits * (1 + others / 2) + (searches - rate.hits) * chainLength;
  addLoad(onKeys(Op::Read, 1, searches), rate, traffic.equivalentKeyArrays);
  addLoad(onKeys(Op::Read, getNodeWords(), nodes), rate,
          traffic.equivalentKeyArrays);
}

std::vector<Load> ObjectCosts::getNewNode() const {
  return {onKeys(Op::Write, getNodeWords(), 1),
          onElements(Op::Write, 4 * shape.getElementWords(), 1),
          onKeys(Op::Write, 1, 1)};
}

void ObjectCosts::addInsert(const AccessRate &rate, bool replaces) {
  double replaced = replaces ? std::min(rate.hits, rate.stores) : 0;
  double fresh = rate.stores - replaced;
  double full = std::max(rate.runs - rate.hits - fresh, 0.0);
  model::addScaled(loads, getNewNode(), replaced);
  loads.push_back(onHeader(Op::Read, fresh + 2 * full));
  loads.push_back(onKeys(Op::Read, 1, full));
  added += fresh;
  refused += full;
}

void ObjectCosts::addTo(placement::Option &option) const {
  std::vector<Load> own = loads;
  addReadBacks(own);
  llvm::append_range(option.loads, own);
  size_t firstLock = option.locks.size();
  auto addLock = [&](const llvm::Twine &lockName, uint64_t instances,
                     double rate, std::vector<Load> section) {
    if (rate == 0)
      return;
    addReadBacks(section);
    section.push_back(getLockTraffic(memory, instances, 1));
    model::addScaled(option.loads, section, rate);
    option.locks.push_back({lockName.str(), instances, rate,
                            rate / double(instances), std::move(section)});
  };
  // A table that evicts and is full loses an entry for each that it gains.
  double erased = shape.evicts && traffic.entries >= shape.elementCount
                      ? std::max(added, removed)
                      : removed;
  // Erased nodes are used again before new ones are.
  double reused = std::min(added, erased);
  std::vector<Load> adding = getNewNode();
  llvm::append_values(adding, onKeys(Op::Read, 1, 1), onHeader(Op::Read, 1),
                      onHeader(Op::Update, added > 0 ? 2 - reused / added : 0));
  addLock("adding entries to " + name,
          std::min<uint64_t>(VELA_BUCKET_LOCKS, layout.buckets), added, adding);
  // Freeing a node writes its link, and reusing one reads that.
  double freeing = erased > 0 ? erased / (erased + reused) : 0;
  addLock("the free list of " + name, 1, erased + reused,
          {onHeader(Op::Read, 1), onHeader(Op::Write, 1),
           onKeys(Op::Write, 1, freeing), onKeys(Op::Read, 1, 1 - freeing)});
  if (capacityLock == CapacityLock::Exclusive)
    addCapacityLock(option, firstLock);
  if (capacityLock == CapacityLock::Shared)
    llvm::append_values(option.loads,
                        getLockTraffic(memory, 1, added + removed),
                        onHeader(Op::Read, added));
}

/// The table's other locks, from `firstLock` on, are taken inside this one.
void ObjectCosts::addCapacityLock(placement::Option &option,
                                  size_t firstLock) const {
  double rate = added + refused + removed;
  if (rate == 0)
    return;
  std::vector<Load> section{onKeys(Op::Write, 1, removed / rate),
                            onKeys(Op::Read, 1, refused / rate),
                            onHeader(Op::Update, removed / rate),
                            onHeader(Op::Read, (added + 2 * refused) / rate),
                            getLockTraffic(memory, 1, 1)};
  addReadBacks(section);
  for (const placement::Lock &inner : llvm::drop_begin(option.locks, firstLock))
    model::addScaled(section, inner.section, inner.rate / rate);
  option.loads.push_back(getLockTraffic(memory, 1, rate));
  option.locks.push_back({("the capacity of " + name).str(), 1, rate, rate,
                          combineLoads(section)});
}

void ObjectCosts::add(StateAccessOpInterface access, const AccessRate &rate) {
  AccessKind kind = access.getAccessKind();
  if (isKeyed(kind)) {
    addSearch(rate);
    if (kind == AccessKind::Erase) {
      llvm::append_values(loads, onKeys(Op::Write, 1, rate.hits),
                          onHeader(Op::Update, rate.hits));
      removed += rate.hits;
    } else if (kind != AccessKind::Lookup) {
      addInsert(rate, kind == AccessKind::Insert);
    }
    return;
  }
  for (const Load &load : getElementLoads(access, rate.runs))
    addLoad(load, rate, traffic.equivalentArrays);
}

std::vector<Load> ObjectCosts::getReservation(Role role, double count) const {
  if (role != Role::Free)
    return {onElements(Op::Read, 8, count), onElements(Op::Write, 8, count)};
  return {{{tier, Engine::Atomic, Op::Read, 4, 4}, count},
          {{tier, Engine::Atomic, Op::Update, 4, 4}, 2 * count}};
}

std::vector<Load> ObjectCosts::getTransfer(StateAccessOpInterface access,
                                           Op operation, double count) const {
  uint64_t bytes = std::max<uint64_t>(access.getByteRange().size, 1);
  if (elementEngine != Engine::Atomic)
    return {onElements(operation, bytes, count)};
  std::vector<Load> pieces;
  if (access.isBurst())
    for (uint64_t words :
         StorageLayout::splitBurst(shape, access.getByteRange()))
      pieces.push_back(onElements(operation, 4 * words, count));
  else
    pieces.push_back(onElements(operation, bytes, count));
  // An Agilio's atomic engine writes only whole words.
  if (readsBack && operation == Op::Write && bytes < 4 &&
      bytes < shape.elementBytes)
    pieces.push_back(onElements(Op::Read, 4, count));
  return pieces;
}

std::vector<Load> ObjectCosts::getElementLoads(StateAccessOpInterface access,
                                               double count) const {
  AccessKind kind = access.getAccessKind();
  Role role = way.getRole(access);
  uint64_t bytes = std::max<uint64_t>(access.getByteRange().size, 1);
  if (role == Role::Private)
    return {};
  if (kind == AccessKind::Reserve)
    return getReservation(role, count);
  if (role == Role::Copied)
    return {{{tier, Engine::Bulk, Op::Read, bytes, layout.getBytes()}, count},
            {{tier, Engine::Bulk, Op::Write, bytes,
              memory.isCached ? 0 : layout.getBytes()},
             count}};
  bool isUpdate = kind != AccessKind::Read && kind != AccessKind::Write;
  bool isLocked = way.getMethods() != Methods::None && isGuarded(role);
  if (isUpdate && elementEngine == Engine::Atomic &&
      !(isLocked && way.isExpanded(access))) {
    // A 64-bit add that must be complete is read back on an Agilio.
    bool isReadBack =
        readsBack && isLocked && kind == AccessKind::Add && bytes == 8;
    return {onElements(Op::Update, bytes, count),
            onElements(Op::Read, bytes, isReadBack ? count : 0)};
  }
  std::vector<Load> own;
  // A touch reads what it is about to replace.
  double reads =
      (kind != AccessKind::Write) + (role == Role::Touch && !isUpdate);
  llvm::append_range(own, getTransfer(access, Op::Read, reads * count));
  if (kind != AccessKind::Read)
    llvm::append_range(own, getTransfer(access, Op::Write, count));
  std::erase_if(own, [](const Load &load) { return load.count == 0; });
  return own;
}
