#include "BlockOptions.h"

#include "../HeaderKey.h"
#include "CacheCosts.h"
#include "common/vela_constants.h"
#include "vela/Analysis/SteeringKey.h"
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

state::TierAttr vela::getTierAttr(const AtomicBlocks &blocks, unsigned index,
                                  const model::DeviceProfile &profile,
                                  unsigned tier) {
  const StateObject &object = blocks.getInventory().getObjects()[index];
  const AtomicBlock &block = blocks.getBlocks()[blocks.getBlockOf(index)];
  const model::Tier &memory = profile.tiers[tier];
  bool usesAtomics =
      !block.atomics.empty() && getLockReason(block, &memory).empty();
  return state::TierAttr::get(
      object.op->getContext(), memory.name,
      usesAtomics ? state::Engine::Atomic : state::Engine::Bulk,
      object.isWritten() ? memory.writeGranuleBytes : 4,
      profile.threads * blocks.getRetiredEntries(index));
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

void BlockOptions::addLock(Option &option, llvm::ArrayRef<model::Load> section,
                           unsigned lockTier) const {
  if (!locking)
    return;
  const BlockRate &rate = rates.blocks[block];
  placement::Lock lock;
  lock.name = "the lock on " + blocks.getName(getBlock());
  lock.instances = locking->instances;
  lock.rate = rate.visits;
  lock.instanceRates.resize(lock.instances);
  for (auto [key, share] :
       llvm::enumerate(rates.objects[rate.object].lockShares))
    lock.instanceRates[key % lock.instances] += rate.visits * share;
  lock.hottestRate = std::ranges::max(lock.instanceRates);
  std::optional<SteeringKey> key = findSteeringKey(*locking, blocks.getFacts());
  if (!key || (profile.steersByFlow && !key->flowFields))
    lock.instanceRates.clear();
  model::addScaled(lock.section, section,
                   rate.visits > 0 ? 1 / rate.visits : 0);
  const model::Tier &memory = profile.tiers[lockTier];
  lock.section.push_back(getLockTraffic(memory, lock.instances, 1));
  lock.guests = findGuests(blocks, *locking, rates);
  option.loads.push_back(getLockTraffic(memory, lock.instances, lock.rate));
  if (!option.cache)
    option.bytes +=
        getLockBytes(profile, tier, lock.instances + locking->locksCapacity);
  option.locks.insert(option.locks.begin(), std::move(lock));
}

const StateObject *BlockOptions::getOnlyObject() const {
  return getBlock().objects.size() == 1
             ? &blocks.getInventory().getObjects()[getBlock().objects.front()]
             : nullptr;
}

ObjectCosts BlockOptions::getCosts(unsigned object) const {
  const StateObject &own = blocks.getInventory().getObjects()[object];
  return {own,
          rates.objects[object],
          getTierAttr(blocks, object, profile, tier),
          profile,
          tier,
          locking && locking->locksCapacity};
}

static uint64_t getBytes(const ObjectCosts &costs,
                         const model::DeviceProfile &profile, unsigned tier) {
  bool isTable = costs.getLayout().buckets > 0;
  return costs.getLayout().getBytes() +
         (isTable ? getLockBytes(profile, tier, VELA_HEADER_WORDS) : 0);
}

Option BlockOptions::getPlain() const {
  Option option;
  option.tier = tier;
  for (unsigned index : getBlock().objects) {
    ObjectCosts costs = getCosts(index);
    for (StateAccessOpInterface access :
         blocks.getInventory().getObjects()[index].accesses)
      costs.add(access, rates.accesses.at(access));
    costs.addTo(option);
    option.bytes += getBytes(costs, profile, tier);
  }
  option.loads = combineLoads(option.loads);
  addLock(option, std::vector(option.loads), tier);
  return option;
}

/// Objects that share their index have become one record, so a block of several
/// has no element groups that could move as one.
std::optional<Option> BlockOptions::getCached() const {
  const StateObject *object = getOnlyObject();
  const model::Tier &sram = profile.tiers.front();
  if (!object || object->shape.elementCount == 1 || object->shape.masks > 0 ||
      object->shape.elementBytes > CacheLayout::maxElementBytes || tier == 0 ||
      sram.kind != model::TierKind::Sram || sram.lockTier != 0)
    return std::nullopt;
  unsigned index = getBlock().objects.front();
  ObjectCosts store = getCosts(index);
  Option option = getCachedOption(*object, rates.objects[index], rates, profile,
                                  store, locking != nullptr);
  option.tier = tier;
  option.bytes = getBytes(store, profile, tier);
  placement::Cache &cache = option.cache.value();
  // Enough whichever other blocks are locked, which can change the number.
  if (locking)
    cache.fixedBytes += getLockBytes(
        profile, 0,
        std::min<uint64_t>(llvm::PowerOf2Ceil(object->shape.elementCount),
                           VELA_MAX_LOCKS) +
            getBlock().sharesCapacity);
  std::vector<model::Load> section = option.loads;
  llvm::append_range(section, cache.hitLoads);
  addLock(option, section, 0);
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
  ObjectCosts costs = getCosts(index);
  model::Lookup lookup{
      table, 0, object->shape.getKeyWords(),
      1 - rates.objects[index].popularity.getHitRatio(hardware.cachedFlows)};
  for (StateAccessOpInterface access : object->accesses) {
    const AccessRate &rate = rates.accesses.at(access);
    if (isKeyed(access.getAccessKind()))
      lookup.count += rate.runs;
    else if (!hardware.tier)
      costs.add(access, rate);
  }
  Option option;
  option.tier = tier;
  option.lookup = lookup;
  option.hardwareEntries = object->shape.elementCount;
  const StorageLayout &layout = costs.getLayout();
  option.bytes =
      hardware.tier
          ? layout.getBytes()
          : StorageLayout::getAllocatedBytes(layout.getElementWords());
  costs.addTo(option);
  addLock(option, std::vector(option.loads), tier);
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
