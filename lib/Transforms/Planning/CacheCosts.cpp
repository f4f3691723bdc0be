// What a software cache costs; docs/placement.md lists the terms.

#include "CacheCosts.h"

using namespace vela;
using model::Engine;
using model::Load;
using Op = model::Operation;

constexpr uint64_t sketchBytes = 8192;
/// Of the visits that miss, one in so many is counted in the sketch, and one in
/// so many ends in a promotion.
constexpr double missesPerSample = 8;
constexpr double missesPerPromotion = 256;

namespace {
class CacheCosts {
public:
  CacheCosts(const StateObject &object, const ObjectRate &traffic,
             const model::DeviceProfile &profile, const ObjectCosts &store)
      : object(object), traffic(traffic), sram(profile.tiers.front()),
        onHit(store), onMiss(store),
        keyBytes(4 * store.getLayout().storedKeyWords),
        dataBytes(4 * object.shape.getElementWords()) {
    // A slot too wide for one read has a version beside its tag.
    isSnapshot = 4 + keyBytes + dataBytes <= sram.snapshotBytes;
    cache.slotBytes = (isSnapshot ? 4 : 8) + keyBytes + dataBytes;
    cache.fixedBytes = getIndexBytes() + sketchBytes;
    cache.popularity = traffic.popularity;
  }

  void add(StateAccessOpInterface access, const AccessRate &rate);
  placement::Option finish(unsigned storeTier, bool isLocked);

private:
  uint64_t getIndexBytes() const {
    const StorageLayout &layout = onMiss.getLayout();
    return StorageLayout::getAllocatedBytes(
        object.shape.isTable() ? layout.buckets : layout.slots);
  }
  void onIndex(std::vector<Load> &loads, Op operation, double count) const {
    addWithLocality(loads,
                    {{0, Engine::Atomic, operation, 4, getIndexBytes()}, count},
                    sram, traffic.equivalentArrays);
  }
  void onSlot(std::vector<Load> &loads, Op operation, uint64_t bytes,
              double count) const {
    Engine engine =
        isSnapshot || operation == Op::Update ? Engine::Atomic : Engine::Bulk;
    addWithLocality(loads, {{0, engine, operation, bytes, UINT64_MAX}, count},
                    sram, traffic.equivalentArrays);
  }
  void readSlot(uint64_t bytes, double count);
  void addUpkeep(unsigned storeTier);

  const StateObject &object;
  const ObjectRate &traffic;
  const model::Tier &sram;
  /// What reaches the store in either case.
  ObjectCosts onHit;
  ObjectCosts onMiss;
  uint64_t keyBytes;
  uint64_t dataBytes;
  bool isSnapshot = false;
  placement::Cache cache;
  std::vector<Load> always;
  double visits = 0;
  double writes = 0;
};
} // namespace

void CacheCosts::readSlot(uint64_t bytes, double count) {
  onSlot(cache.hitLoads, Op::Read, isSnapshot ? cache.slotBytes : bytes, count);
  if (!isSnapshot)
    onSlot(cache.hitLoads, Op::Read, 4, count);
}

void CacheCosts::add(StateAccessOpInterface access, const AccessRate &rate) {
  AccessKind kind = access.getAccessKind();
  uint64_t bytes = access.getByteRange().size;
  onMiss.add(access, rate);
  if (!rate.isRevisit && isKeyed(kind) == object.shape.isTable()) {
    visits += rate.runs;
    if (kind == AccessKind::Read || isKeyed(kind))
      onIndex(always, Op::Read, rate.runs);
  }
  if (kind == AccessKind::Lookup || kind == AccessKind::InsertIfAbsent) {
    readSlot(8 + keyBytes, rate.hits);
    onHit.add(access, {rate.runs - rate.hits, 0, rate.stores, rate.isRevisit});
  } else if (isKeyed(kind)) {
    // The entry leaves the cache, under its lock.
    onHit.add(access, rate);
    onIndex(always, Op::Update, 2 * rate.hits);
  } else if (kind == AccessKind::Read) {
    readSlot(bytes, rate.runs);
  } else {
    writes += rate.runs;
    onIndex(always, Op::Update, 2 * rate.runs);
    onSlot(cache.hitLoads, kind == AccessKind::Write ? Op::Write : Op::Update,
           bytes, rate.runs);
  }
}

/// A promotion locks two entries, writes the victim back if it can have
/// changed, and copies the newcomer in.
void CacheCosts::addUpkeep(unsigned storeTier) {
  std::vector<Load> &loads = cache.missLoads;
  for (Op operation : {Op::Read, Op::Write})
    loads.push_back({{0, Engine::Bulk, operation, 4, sketchBytes},
                     visits / missesPerSample});
  double promotions = visits / missesPerPromotion;
  auto onStore = [&](Op operation, uint64_t bytes) {
    loads.push_back({{storeTier, Engine::Bulk, operation, bytes,
                      onMiss.getLayout().getBytes()},
                     promotions});
  };
  onIndex(loads, Op::Update, 4 * promotions);
  onStore(Op::Read, keyBytes + dataBytes);
  onSlot(loads, Op::Write, cache.slotBytes, promotions);
  if (object.isWritten()) {
    onSlot(loads, Op::Read, dataBytes, promotions);
    onStore(Op::Write, dataBytes);
  }
}

placement::Option CacheCosts::finish(unsigned storeTier, bool isLocked) {
  addUpkeep(storeTier);
  placement::Option option;
  onHit.addTo(option);
  llvm::append_range(cache.hitLoads, std::exchange(option, {}).loads);
  onMiss.addTo(option);
  llvm::append_range(cache.missLoads, option.loads);
  cache.hitLoads = combineLoads(cache.hitLoads);
  cache.missLoads = combineLoads(cache.missLoads);
  option.tier = storeTier;
  option.loads = combineLoads(always);
  option.cache = std::move(cache);
  if (isLocked || writes == 0)
    return option;
  placement::Lock &lock =
      option.locks.emplace_back(("the entry locks of " + object.name).str(),
                                traffic.popularity.getElements(), writes,
                                writes * traffic.popularity.getShareOfTop(1));
  lock.section = {getLockTraffic(sram, 1, 1),
                  {{0, Engine::Atomic, Op::Update, 4, 4}, 1}};
  return option;
}

placement::Option vela::getCachedOption(const StateObject &object,
                                        const ObjectRate &traffic,
                                        const TrafficRates &rates,
                                        const model::DeviceProfile &profile,
                                        const ObjectCosts &store,
                                        unsigned storeTier, bool isLocked) {
  CacheCosts costs(object, traffic, profile, store);
  for (StateAccessOpInterface access : object.accesses)
    costs.add(access, rates.accesses.at(access));
  return costs.finish(storeTier, isLocked);
}
