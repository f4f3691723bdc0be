// Counts the memory operations of a software cache. The counts follow
// lib/Runtime/common/vela_cache.h and its neighbours, and must change with
// them.

#include "CacheCosts.h"

#include "common/vela_constants.h"

using namespace vela;
using model::Engine;
using model::Load;
using Op = model::Operation;

/// What the admission policy comes to on Zipf traffic, once the cache is full.
constexpr double missesPerPromotion = 100;

namespace {
class CacheCosts {
public:
  CacheCosts(const StateObject &object, const ObjectRate &traffic,
             const model::DeviceProfile &profile, const ObjectCosts &store,
             bool isLocked)
      : object(object), traffic(traffic), sram(profile.tiers.front()),
        onHit(store), onMiss(store), isLocked(isLocked),
        keyBytes(4 * object.shape.getKeyWords()) {
    CacheLayout layout(object.shape, store.getLayout());
    cache.slotBytes = layout.getSlotBytes();
    cache.fixedBytes = layout.getFixedBytes();
    cache.popularity = traffic.popularity;
  }

  void add(StateAccessOpInterface access, const AccessRate &rate);
  placement::Option finish();

private:
  /// Adds operations on the part of the cache that depends on the element.
  void charge(std::vector<Load> &loads, Engine engine, Op operation,
              uint64_t bytes, double count) const {
    addWithLocality(loads, {{0, engine, operation, bytes, UINT64_MAX}, count},
                    sram, traffic.equivalentArrays);
  }
  void chargeWord(std::vector<Load> &loads, Op operation, double count) const {
    charge(loads, Engine::Atomic, operation, 4, count);
  }
  void addSearch(StateAccessOpInterface access, const AccessRate &rate);
  void addCopies(double count, bool toStore);
  void addUpkeep();

  const StateObject &object;
  const ObjectRate &traffic;
  const model::Tier &sram;
  /// What reaches the store in either case.
  ObjectCosts onHit;
  ObjectCosts onMiss;
  bool isLocked;
  uint64_t keyBytes;
  placement::Cache cache;
  std::vector<Load> always;
  /// Those that find an element.
  double visits = 0;
  double writes = 0;
};
} // namespace

void CacheCosts::addSearch(StateAccessOpInterface access,
                           const AccessRate &rate) {
  AccessKind kind = access.getAccessKind();
  if (kind == AccessKind::Insert || kind == AccessKind::Erase) {
    // These go to the store, and then look for the old element in the index.
    onHit.add(access, rate);
    chargeWord(always, Op::Read, rate.hits);
    return;
  }
  visits += rate.hits;
  onHit.add(access, {rate.runs - rate.hits, 0, rate.stores, rate.isRevisit});
  charge(always, Engine::Bulk, Op::Read, 4 * uint64_t(VELA_CACHE_WAYS),
         rate.runs);
  chargeWord(cache.hitLoads, Op::Read, rate.hits * (isLocked ? 1 : 2));
  charge(cache.hitLoads, Engine::Bulk, Op::Read, keyBytes, rate.hits);
  if (object.shape.evicts)
    cache.hitLoads.push_back(onHit.onKeys(Op::Write, 1, rate.hits));
}

void CacheCosts::add(StateAccessOpInterface access, const AccessRate &rate) {
  AccessKind kind = access.getAccessKind();
  onMiss.add(access, rate);
  if (isKeyed(kind))
    return addSearch(access, rate);
  // A search that hits has the slot already.
  if (!rate.isRevisit) {
    chargeWord(object.shape.isTable() ? cache.missLoads : always, Op::Read,
               rate.runs);
    visits += object.shape.isTable() ? 0 : rate.runs;
  }
  std::vector<Load> inSlot = onMiss.getElementLoads(access, rate.runs);
  onMiss.addReadBacks(inSlot);
  for (const Load &load : inSlot)
    charge(cache.hitLoads, load.primitive.engine, load.primitive.operation,
           load.primitive.transferBytes, load.count);
  if (isLocked)
    return;
  if (kind == AccessKind::Read) {
    chargeWord(cache.hitLoads, Op::Read, rate.runs);
  } else {
    writes += rate.runs;
    chargeWord(always, Op::Update, 2 * rate.runs);
  }
}

void CacheCosts::addCopies(double count, bool toStore) {
  uint64_t bytes = 4 * object.shape.getElementWords();
  Load stored = onMiss.onElements(toStore ? Op::Write : Op::Read, bytes, count);
  if (stored.primitive.engine == Engine::Atomic) {
    stored.count *= double(llvm::divideCeil(bytes, 8));
    stored.primitive.transferBytes = std::min<uint64_t>(bytes, 8);
  }
  std::vector<Load> copies{stored};
  charge(copies, stored.primitive.engine, toStore ? Op::Read : Op::Write,
         stored.primitive.transferBytes, stored.count);
  onMiss.addReadBacks(copies);
  llvm::append_range(cache.missLoads, copies);
}

void CacheCosts::addUpkeep() {
  constexpr double sketchRows = 2, atomicsPerPromotion = 11;
  chargeWord(cache.hitLoads, Op::Update, visits / double(VELA_HITS_PER_SAMPLE));
  for (Op operation : {Op::Read, Op::Write})
    charge(cache.missLoads, Engine::Bulk, operation, 4,
           sketchRows * visits / double(VELA_MISSES_PER_SAMPLE));
  double promotions = visits / missesPerPromotion;
  chargeWord(cache.missLoads, Op::Update, atomicsPerPromotion * promotions);
  addCopies(promotions, /*toStore=*/false);
  if (object.hasWrittenElements())
    addCopies(promotions, /*toStore=*/true);
}

placement::Option CacheCosts::finish() {
  addUpkeep();
  placement::Option option;
  onHit.addTo(option);
  llvm::append_range(cache.hitLoads, std::exchange(option, {}).loads);
  onMiss.addTo(option);
  llvm::append_range(cache.missLoads, option.loads);
  for (std::vector<Load> *loads : {&always, &cache.missLoads})
    for (Load &load : *loads)
      if (load.primitive.arrayBytes == UINT64_MAX)
        load.primitive.arrayBytes = cache.fixedBytes;
  cache.hitLoads = combineLoads(cache.hitLoads);
  cache.missLoads = combineLoads(cache.missLoads);
  option.loads = combineLoads(always);
  option.cache = std::move(cache);
  if (writes == 0)
    return option;
  placement::Lock &lock =
      option.locks.emplace_back(("the entry lock of " + object.name).str(),
                                traffic.popularity.getElements(), writes,
                                writes * traffic.popularity.getShareOfTop(1));
  lock.section = {getLockTraffic(sram, 1, 1),
                  {{0, Engine::Atomic, Op::Update, 4, 4}, 1}};
  return option;
}

placement::Option
vela::getCachedOption(const StateObject &object, const ObjectRate &traffic,
                      llvm::function_ref<AccessRate(mlir::Operation *)> getRate,
                      const model::DeviceProfile &profile,
                      const ObjectCosts &store, bool isLocked) {
  CacheCosts costs(object, traffic, profile, store, isLocked);
  for (StateAccessOpInterface access : object.accesses)
    costs.add(access, getRate(access));
  return costs.finish();
}
