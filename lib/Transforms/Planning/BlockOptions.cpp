#include "BlockOptions.h"

#include "../HeaderKey.h"
#include "CacheCosts.h"
#include "common/vela_constants.h"
#include "vela/Analysis/SteeringKey.h"
#include "vela/Placement/Steering.h"
#include "llvm/Support/FormatVariadic.h"

using namespace vela;
using placement::Option;

std::string vela::getLockReason(const AtomicBlock &block,
                                const model::Tier *tier) {
  if (tier && block.lockReason.empty())
    for (const HardwareAtomic &atomic : block.atomics)
      if (!tier->hasAtomic(atomic.operation, atomic.bytes))
        return llvm::formatv("{0} has no atomic {1}-bit {2}", tier->name,
                             8 * atomic.bytes, atomic.operation);
  return block.lockReason;
}

bool vela::takesLock(const Synchronization &way, const model::Tier *tier) {
  return way.getMethods() == Methods::None
             ? !getLockReason(way.getFacts().getBlock(), tier).empty()
             : !way.getGuardedAccesses().empty();
}

state::TierAttr vela::getTierAttr(const Synchronization &way, unsigned index,
                                  const model::DeviceProfile &profile,
                                  unsigned tier) {
  const AtomicBlocks &blocks = way.getFacts().getBlocks();
  const StateObject &object = blocks.getInventory().getObjects()[index];
  const model::Tier &memory = profile.tiers[tier];
  bool usesAtomics =
      way.getMethods() == Methods::None
          ? !way.getFacts().getBlock().atomics.empty() &&
                !takesLock(way, &memory)
          : way.hasAtomicElements(object) && !memory.atomics.empty();
  return state::TierAttr::get(
      object.op->getContext(), memory.name,
      usesAtomics ? state::Engine::Atomic : state::Engine::Bulk,
      object.isWritten() ? memory.writeGranuleBytes : 4,
      profile.threads * blocks.getRetiredEntries(index));
}

bool vela::isSmallScalar(const StateObject &object) {
  constexpr uint64_t maxBytes = 256;
  return object.shape.isSingleElement() &&
         object.shape.elementBytes <= maxBytes;
}

/// Locks that must live in another tier are part of the program's own data.
static uint64_t getLockBytes(const model::DeviceProfile &profile, unsigned tier,
                             uint64_t instances) {
  return profile.tiers[tier].lockTier == tier
             ? StorageLayout::getAllocatedBytes(instances)
             : 0;
}

static std::vector<placement::Lock::Guest>
findGuests(const AtomicBlocks &blocks, const BlockLocking &locking,
           const TrafficRates &rates) {
  std::vector<placement::Lock::Guest> guests;
  double visits = rates.blocks[locking.block].visits;
  for (auto [index, other] : llvm::enumerate(blocks.getBlocks())) {
    double inside = 0;
    double total = 0;
    for (mlir::Operation *access : other.accesses) {
      total += rates.accesses.at(access).runs;
      inside += locking.contains(access) ? rates.accesses.at(access).runs : 0;
    }
    // Some of those accesses may be made by packets that take no lock.
    if (index != locking.block && inside > 0 && visits > 0)
      guests.push_back(
          {unsigned(index),
           inside / total /
               std::max(visits, rates.blocks[index].visits * inside / total)});
  }
  return guests;
}

static double getWholeShare(mlir::Operation * /*access*/) { return 1; }

placement::Lock BlockOptions::getPlainLock(llvm::ArrayRef<model::Load> section,
                                           unsigned lockTier) const {
  const BlockRate &rate = rates.blocks[block];
  placement::Lock lock;
  lock.name = "the lock on " + blocks.getName(getBlock());
  lock.instances = locking->instances;
  lock.rate = rate.visits;
  lock.hottestRate =
      rate.visits * std::ranges::max(getLockShares(rates.objects[rate.object],
                                                   lock.instances));
  model::addScaled(lock.section, section,
                   rate.visits > 0 ? 1 / rate.visits : 0);
  lock.section.push_back(
      getLockTraffic(profile.tiers[lockTier], lock.instances, 1));
  lock.guests = findGuests(blocks, *locking, rates);
  return lock;
}

uint64_t BlockOptions::getLockWords(uint64_t instances) const {
  return StorageLayout::getLockWords(
      instances, locking->locksCapacity,
      (locking->hasSharers() ? VELA_SHARERS : 0) |
          (way.uses(Methods::SharedClock) ? VELA_STAMPS : 0));
}

/// The packets that do not visit the block are spread over all threads.
placement::Lock BlockOptions::getOwners() const {
  const BlockRate &rate = rates.blocks[block];
  placement::Lock lock;
  lock.name = "the busiest owner of " + blocks.getName(getBlock());
  lock.isOwned = true;
  lock.instances = locking->instances;
  lock.rate = rate.visits;
  lock.instanceRates = getInstanceRates();
  lock.hottestRate =
      std::ranges::max(placement::formThreadGroups(lock, 1, profile.threads)
                           .getRates(lock)) +
      std::max(1 - rate.visits, 0.0) / double(profile.threads);
  return lock;
}

std::vector<double> BlockOptions::getInstanceRates() const {
  const BlockRate &rate = rates.blocks[block];
  std::vector<double> shares =
      getLockShares(rates.objects[rate.object], locking->instances);
  for (double &share : shares)
    share *= rate.visits;
  return shares;
}

void BlockOptions::addLock(Option &option, LoadsOfShares getLoads,
                           unsigned lockTier) const {
  option.tag = uint32_t(way.getMethods());
  if (!locking)
    return;
  if (way.getMethods() == Methods::None) {
    const placement::Lock &lock = *option.locks.insert(
        option.locks.begin(), getPlainLock(getLoads(getWholeShare), lockTier));
    option.loads.push_back(
        getLockTraffic(profile.tiers[lockTier], lock.instances, lock.rate));
  } else if (way.uses(Methods::Ownership)) {
    option.locks.insert(option.locks.begin(), getOwners());
  } else {
    addRegionCosts(option, way, *locking, rates, profile, lockTier, getLoads);
    option.loads = combineLoads(option.loads);
  }
  std::optional<SteeringKey> key = findSteeringKey(*locking, blocks.getFacts());
  if (key && (!profile.steersByFlow || key->flowFields))
    option.locks.front().instanceRates = getInstanceRates();
  if (!option.cache)
    (lockTier == tier ? option.bytes : option.pinnedBytes) +=
        getLockBytes(profile, lockTier, getLockWords(locking->instances));
}

const StateObject *BlockOptions::getOnlyObject() const {
  return getBlock().objects.size() == 1
             ? &blocks.getInventory().getObjects()[getBlock().objects.front()]
             : nullptr;
}

ObjectCosts BlockOptions::getCosts(unsigned object) const {
  const StateObject &own = blocks.getInventory().getObjects()[object];
  CapacityLock capacityLock = CapacityLock::None;
  if (locking && locking->locksCapacity) {
    std::optional<uint64_t> margin =
        getCapacityMargin(blocks, *locking, profile.threads);
    // An estimate takes a table to be full, but to have room for new flows.
    uint64_t entries =
        rates.hasCountedEntries ? rates.objects[object].entries : 0;
    capacityLock = margin && entries + *margin < own.shape.elementCount
                       ? CapacityLock::Shared
                       : CapacityLock::Exclusive;
  }
  return {own,
          way,
          rates.objects[object],
          getTierAttr(way, object, profile, getTier(own)),
          profile,
          getTier(own),
          capacityLock};
}

AccessRate BlockOptions::getRate(mlir::Operation *access,
                                 Shares getShare) const {
  AccessRate rate = rates.accesses.at(access);
  rate.scale(getShare(access));
  return rate;
}

static uint64_t getBytes(const ObjectCosts &costs,
                         const model::DeviceProfile &profile, unsigned tier) {
  bool isTable = costs.getLayout().buckets > 0;
  return costs.getLayout().getBytes() +
         (isTable ? getLockBytes(profile, tier, VELA_HEADER_WORDS) : 0);
}

Option BlockOptions::getUnlockedPlain(Shares getShare) const {
  Option option;
  option.tier = tier;
  for (unsigned index : getBlock().objects) {
    const StateObject &object = blocks.getInventory().getObjects()[index];
    if (way.isCached(object))
      continue;
    ObjectCosts costs = getCosts(index);
    for (StateAccessOpInterface access : object.accesses)
      costs.add(access, getRate(access, getShare));
    costs.addTo(option);
    uint64_t &bytes =
        getTier(object) == tier ? option.bytes : option.pinnedBytes;
    bytes += getBytes(costs, profile, getTier(object));
    if (llvm::any_of(object.accesses, [&](mlir::Operation *access) {
          return way.getRole(access) == Role::Copied;
        }))
      bytes += StorageLayout::getAllocatedBytes(
          costs.getLayout().getAllCopiesWords(profile.threads));
  }
  option.loads = combineLoads(option.loads);
  return option;
}

Option BlockOptions::getPlain() const {
  Option option = getUnlockedPlain(getWholeShare);
  addLock(
      option, [&](Shares shares) { return getUnlockedPlain(shares).loads; },
      hasScalarsInSram ? 0 : tier);
  return option;
}

/// `--sync locks` keeps each block in one tier, as the paper does.
std::optional<Option> BlockOptions::getWithScalarsInSram() const {
  auto scalars = size_t(llvm::count_if(getBlock().objects, [&](unsigned index) {
    return isSmallScalar(blocks.getInventory().getObjects()[index]);
  }));
  const model::Tier &sram = profile.tiers.front();
  if (!locking || way.getMethods() == Methods::None || way.isCached() ||
      tier == 0 || sram.kind != model::TierKind::Sram || sram.lockTier != 0 ||
      scalars == 0 || scalars == getBlock().objects.size() ||
      llvm::any_of(way.getAtomics(), [&](const HardwareAtomic &atomic) {
        return !sram.hasAtomic(atomic.operation, atomic.bytes);
      }))
    return std::nullopt;
  BlockOptions split = *this;
  split.hasScalarsInSram = true;
  return split.getPlain();
}

/// The caches of a block's objects have one number of slots, and are taken to
/// hit as often as that of the object with the most elements.
static void addCache(std::optional<placement::Cache> &sum,
                     placement::Cache cache) {
  if (!sum) {
    sum = std::move(cache);
    return;
  }
  sum->fixedBytes += cache.fixedBytes;
  sum->slotBytes += cache.slotBytes;
  llvm::append_range(sum->hitLoads, cache.hitLoads);
  llvm::append_range(sum->missLoads, cache.missLoads);
  if (cache.popularity.getElements() > sum->popularity.getElements())
    sum->popularity = std::move(cache.popularity);
}

Option BlockOptions::getUnlockedCached(Shares getShare) const {
  Option option = getUnlockedPlain(getShare);
  for (unsigned index : getBlock().objects) {
    const StateObject &object = blocks.getInventory().getObjects()[index];
    if (!way.isCached(object))
      continue;
    ObjectCosts store = getCosts(index);
    Option own = getCachedOption(
        object, rates.objects[index],
        [&](mlir::Operation *access) { return getRate(access, getShare); },
        profile, store, locking != nullptr);
    option.bytes += getBytes(store, profile, tier);
    llvm::append_range(option.loads, own.loads);
    llvm::append_range(option.locks, own.locks);
    addCache(option.cache, std::move(own.cache.value()));
  }
  return option;
}

std::optional<Option> BlockOptions::getCached() const {
  uint64_t mostElements = 0;
  bool hasCacheable = false;
  for (unsigned index : getBlock().objects) {
    const StateObject &object = blocks.getInventory().getObjects()[index];
    mostElements = std::max(mostElements, object.shape.elementCount);
    hasCacheable |= way.isCached(object) && CacheLayout::suits(object.shape);
  }
  const model::Tier &sram = profile.tiers.front();
  if (!hasCacheable || tier == 0 || sram.kind != model::TierKind::Sram ||
      sram.lockTier != 0)
    return std::nullopt;
  Option option = getUnlockedCached(getWholeShare);
  // Enough whichever other blocks are locked, which can change the number.
  if (locking)
    option.cache.value().fixedBytes += getLockBytes(
        profile, 0,
        getLockWords(std::min<uint64_t>(llvm::PowerOf2Ceil(mostElements),
                                        VELA_MAX_LOCKS)) +
            (getBlock().sharesCapacity && !locking->locksCapacity));
  auto getSection = [&](Shares shares) {
    Option part = getUnlockedCached(shares);
    llvm::append_range(part.loads, part.cache.value().hitLoads);
    return part.loads;
  };
  addLock(option, getSection, 0);
  return option;
}

static bool canHold(const model::HardwareTable &table,
                    const StateObject &object, FlowFacts &facts) {
  const ObjectShape &shape = object.shape;
  return shape.isTable() && (shape.masks == 0 || table.matchesMasks) &&
         shape.getKeyWords() <= table.keyFields &&
         llvm::all_of(object.accesses, [&](StateAccessOpInterface access) {
           AccessKind kind = access.getAccessKind();
           // Only a control plane can change what hardware holds.
           if (isWrite(kind))
             return !isKeyed(kind) && !table.tier;
           return !isKeyed(kind) || !table.needsHeaderKey ||
                  isCopiedFromHeaders(llvm::to_vector(access.getSelector()),
                                      facts);
         });
}

std::optional<Option> BlockOptions::getInHardware(unsigned table) const {
  const model::HardwareTable &hardware = profile.hardwareTables[table];
  const StateObject *object = getOnlyObject();
  if (!object || hardware.tier.value_or(tier) != tier ||
      !canHold(hardware, *object, blocks.getFacts()))
    return std::nullopt;
  unsigned index = getBlock().objects.front();
  model::Lookup lookup{
      table, 0, object->shape.getKeyWords(),
      1 - rates.objects[index].popularity.getHitRatio(hardware.cachedFlows)};
  for (StateAccessOpInterface access : object->accesses)
    lookup.count +=
        isKeyed(access.getAccessKind()) ? rates.accesses.at(access).runs : 0;
  auto getLoads = [&](Shares shares) {
    ObjectCosts own = getCosts(index);
    for (StateAccessOpInterface access : object->accesses)
      if (!isKeyed(access.getAccessKind()) && !hardware.tier)
        own.add(access, getRate(access, shares));
    Option part;
    own.addTo(part);
    return part.loads;
  };
  ObjectCosts costs = getCosts(index);
  Option option;
  option.tier = tier;
  option.lookup = lookup;
  option.hardwareEntries = object->shape.elementCount;
  const StorageLayout &layout = costs.getLayout();
  option.bytes =
      hardware.tier
          ? layout.getBytes()
          : StorageLayout::getAllocatedBytes(layout.getElementWords());
  option.loads = getLoads(getWholeShare);
  addLock(option, getLoads, tier);
  return option;
}

std::optional<Option> BlockOptions::getWithRules(unsigned table) const {
  const model::HardwareTable &hardware = profile.hardwareTables[table];
  std::optional<Option> option = getInHardware(table);
  if (!option || profile.backend != "dpa" || table > 0 || hardware.tier ||
      option->hardwareEntries > hardware.capacityEntries ||
      llvm::errorToBool(findHeaderKey(*getOnlyObject()).takeError()))
    return std::nullopt;
  // A packet has one tag, so one table takes all the room. The keys stay in
  // memory too, for the packets whose tags cannot be believed.
  option->hardwareEntries =
      std::min<uint64_t>(hardware.capacityEntries, VELA_HARDWARE_TAGS);
  option->bytes = getPlain().bytes;
  return option;
}
