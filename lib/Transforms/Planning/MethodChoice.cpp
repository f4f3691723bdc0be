#include "MethodChoice.h"

#include "vela/Analysis/SteeringKey.h"
#include "vela/Dialect/Packet/PacketOps.h"

using namespace mlir;
using namespace vela;

Ways::Ways(const AtomicBlocks &blocks) : blocks(blocks) {
  for (unsigned block = 0; block < blocks.getBlocks().size(); ++block)
    facts.emplace_back(blocks, block);
}

const Synchronization &Ways::get(unsigned block, Methods methods,
                                 bool isCached) {
  return ways
      .try_emplace({block, methods, isCached}, facts[block], methods, isCached)
      .first->second;
}

const BlockLocking *Ways::getLocking(const Synchronization &way) {
  auto [known, isNew] = lockings.try_emplace(&way);
  if (isNew)
    known->second = findCriticalSections(blocks, {&way});
  return known->second.empty() ? nullptr : &known->second.front();
}

Methods Ways::getRequired(unsigned block) const {
  return llvm::any_of(blocks.getBlocks()[block].objects,
                      [&](unsigned index) {
                        return StateObjectOpInterface(
                                   blocks.getInventory().getObjects()[index].op)
                            .isRelaxed();
                      })
             ? Methods::Relaxed
             : Methods::None;
}

/// Behind a cache every access needs the lock, and an array's element is
/// promoted only by a packet that does not share that.
static bool suitsCache(const Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  return llvm::all_of(facts.getBlock().accesses, [&](auto access) {
    Role role = way.getRole(access);
    const StateObject &object = facts.getObject(access);
    return !way.isCached(object) ||
           (isGuarded(role) &&
            (role != Role::Shared || object.shape.isTable()));
  });
}

/// A packet that passes through the handler again may come with another key.
bool Ways::canBeOwned(const Synchronization &way, const PlanRequest &request) {
  const model::DeviceProfile &profile = request.profile;
  if (!way.uses(Methods::Ownership) || profile.backend != "nfp" ||
      profile.threads == 1 || request.steers == false)
    return false;
  const BlockLocking *locking = getLocking(way);
  if (!locking || locking->instances < profile.threads ||
      !findSteeringKey(*locking, blocks.getFacts()))
    return false;
  auto handler =
      locking->sections.front().entry->getParentOfType<func::FuncOp>();
  return handler && !packet::findRepetition(handler);
}

bool Ways::works(const Synchronization &way, const model::Tier *tier) {
  if (way.getMethods() == Methods::None)
    return true;
  if ((way.isCached() && !suitsCache(way)) ||
      (tier && way.needsCoherence() && tier->writeGranuleBytes > 4) ||
      (tier &&
       llvm::any_of(way.getAtomics(), [&](const HardwareAtomic &atomic) {
         return !tier->hasAtomic(atomic.operation, atomic.bytes);
       })))
    return false;
  if (!way.wantsSteps())
    return true;
  const BlockLocking *locking = getLocking(way);
  return locking && locking->slots > 0 &&
         !(way.uses(Methods::SeveralKeys) && locking->keyless);
}

std::vector<const Synchronization *> Ways::list(unsigned block,
                                                Methods required, bool isCached,
                                                const model::Tier *tier) {
  auto [known, isNew] = lists.try_emplace({block, required, isCached});
  if (isNew)
    for (const Synchronization &way :
         Synchronization::list(facts[block], required, isCached))
      known->second.push_back(way.getMethods());
  std::vector<const Synchronization *> working;
  for (Methods methods : known->second)
    if (const Synchronization &way = get(block, methods, isCached);
        works(way, tier))
      working.push_back(&way);
  return working.empty() ? list(block, Methods::None, isCached, tier) : working;
}

/// Orders ways by how much they leave to the lock, the least first.
static auto rankByLocking(const Synchronization &way, const model::Tier *tier) {
  bool isLocked = takesLock(way, tier);
  return std::tuple(isLocked, isLocked ? way.getExclusiveAccesses().size() : 0,
                    isLocked ? way.getGuardedAccesses().size() : 0,
                    isLocked && !way.uses(Methods::SeveralKeys),
                    way.uses(Methods::Copies),
                    llvm::popcount(uint32_t(way.getMethods())));
}

const Synchronization &Ways::findLeastLocked(unsigned block,
                                             const model::Tier *tier) {
  return *std::ranges::min(
      list(block, getRequired(block), /*isCached=*/false, tier), {},
      [&](const Synchronization *way) { return rankByLocking(*way, tier); });
}

/// In microseconds for each packet; infinite if the profile lacks a curve.
static double getCost(const placement::Option &option,
                      const model::Predictor &predictor) {
  model::Demand demand{option.loads, {}};
  if (option.cache)
    llvm::append_range(demand.loads, option.cache->hitLoads);
  for (const placement::Lock &lock : option.locks)
    demand.locks.push_back({lock.section, lock.hottestRate, lock.isOwned});
  auto prediction = predictor.predict(demand);
  if (!prediction) {
    llvm::consumeError(prediction.takeError());
    return HUGE_VAL;
  }
  double cost = 0;
  for (const model::EnginePrediction &engine : prediction->engines)
    cost += 1 / engine.getSaturationMpps();
  double lowestMpps = HUGE_VAL;
  for (const model::LockPrediction &lock : prediction->locks)
    lowestMpps = std::min(lowestMpps, lock.limitMpps);
  return cost + 1 / lowestMpps;
}

/// Cores that update one cache line pass it back and forth. The host's curves,
/// which start at arrays of 16 KiB, do not show that, so its planner takes the
/// copies of such small objects without asking them.
static bool hasSmallCopies(const Synchronization *way) {
  constexpr uint64_t smallBytes = 16 << 10;
  const AccessFacts &facts = way->getFacts();
  return llvm::any_of(facts.getBlock().accesses, [&](auto access) {
    const ObjectShape &shape = facts.getObject(access).shape;
    return way->getRole(access) == Role::Copied &&
           shape.elementCount * shape.elementBytes <= smallBytes;
  });
}

std::vector<const Synchronization *>
Ways::findCheapest(unsigned block, Methods required, bool isCached,
                   const model::DeviceProfile &profile, unsigned tier,
                   ArrayRef<const TrafficRates *> traffic) {
  const model::Tier *memory = &profile.tiers[tier];
  std::vector<const Synchronization *> all =
      list(block, required, isCached, memory);
  // Relaxing an object permits the weaker method, which need not be the faster.
  if (bitEnumContainsAny(required, Methods::Relaxed))
    for (const Synchronization *way : list(
             block, bitEnumClear(required, Methods::Relaxed), isCached, memory))
      if (!llvm::is_contained(all, way))
        all.push_back(way);
  if (profile.backend == "host" && profile.threads > 1 &&
      llvm::any_of(all, hasSmallCopies))
    std::erase_if(
        all, [](const Synchronization *way) { return !hasSmallCopies(way); });
  if (all.size() == 1)
    return all;
  model::Predictor predictor(profile);
  DenseMap<const Synchronization *, double> costs;
  for (const Synchronization *way : all)
    for (const TrafficRates *rates : traffic) {
      BlockOptions options(*way,
                           takesLock(*way, memory) ? getLocking(*way) : nullptr,
                           *rates, profile, tier);
      std::optional<placement::Option> option =
          isCached ? options.getCached() : options.getPlain();
      if (!option)
        return {};
      costs[way] += getCost(*option, predictor);
    }
  // Costs that differ in their last digits tie, and the one with less lock
  // wins.
  constexpr double stepsPerLogarithm = 1e4;
  std::ranges::stable_sort(all, {}, [&](const Synchronization *way) {
    return std::pair(std::round(std::log(costs[way]) * stepsPerLogarithm),
                     rankByLocking(*way, memory));
  });
  auto uncopied = llvm::find_if(all, [](const Synchronization *way) {
    return !way->uses(Methods::Copies);
  });
  if (uncopied == all.begin() || uncopied == all.end())
    return {all.front()};
  return {all.front(), *uncopied};
}
