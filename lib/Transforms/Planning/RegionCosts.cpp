// Counts the operations of lock regions that only some paths take. The counts
// follow lib/Runtime/common/vela_region.h, and docs/model.md has the equations.

#include "RegionCosts.h"

#include "common/vela_constants.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace vela;
using model::Load;

std::vector<double> vela::getLockShares(const ObjectRate &object,
                                        uint64_t instances) {
  std::vector<double> shares(instances);
  for (auto [key, share] : llvm::enumerate(object.lockShares))
    shares[key % instances] += share;
  return shares;
}

namespace {
/// The slots whose locks are spread in the same way: those of one object's
/// varying keys, or those of its constant ones.
struct Family {
  unsigned object = 0;
  bool isConstant = false;
  RegionRates::Slot sum = RegionRates::Slot();
  /// The takes of the busiest slot of each section.
  double mostTakes = 0;
  /// The operations on other slots' locks while its own is held.
  double otherLockOps = 0;
};

class RegionCosts {
public:
  RegionCosts(const Synchronization &way, const BlockLocking &locking,
              const TrafficRates &rates, const model::DeviceProfile &profile,
              unsigned lockTier, LoadsOfShares getLoads);

  void addTo(placement::Option &option) const;

private:
  Load onWords(model::Operation operation, double count,
               uint64_t bytes = 4) const {
    return {{profile.tiers[lockTier].lockTier, model::Engine::Atomic, operation,
             bytes, 4 * locking.instances},
            count};
  }
  Family &getFamily(const CriticalSection &section, unsigned slot);
  void addSection(const CriticalSection &section);
  /// The operations of taking and releasing a lock alone, so many times.
  std::vector<Load> getTaking(double takes) const;
  double getBusiestWrites(const Family &family) const;
  placement::Lock getLock(const Family &family) const;
  /// Charges `option` for the readers that poll or restart, and `lock` for
  /// those that give up and take it.
  void addRetries(const Family &family, placement::Lock &lock,
                  placement::Option &option) const;

  const Synchronization &way;
  const AtomicBlocks &blocks;
  const BlockLocking &locking;
  const TrafficRates &rates;
  const model::DeviceProfile &profile;
  unsigned lockTier;
  LoadsOfShares getLoads;
  std::vector<Family> families;
  double visits = 0;
  double validations = 0;
  Work openWork;
  /// What a visit that takes no lock does, on average.
  std::vector<Load> reading;
};
} // namespace

RegionCosts::RegionCosts(const Synchronization &way,
                         const BlockLocking &locking, const TrafficRates &rates,
                         const model::DeviceProfile &profile, unsigned lockTier,
                         LoadsOfShares getLoads)
    : way(way), blocks(way.getFacts().getBlocks()), locking(locking),
      rates(rates), profile(profile), lockTier(lockTier), getLoads(getLoads) {
  for (const CriticalSection &section : locking.sections)
    addSection(section);
  if (families.empty())
    families.push_back({rates.blocks[locking.block].object});
  if (visits <= 0)
    return;
  reading = getLoads([&](Operation *access) {
    return way.getRole(access) == Role::Validated ? 1 / visits : 0;
  });
  reading.push_back(onWords(model::Operation::Read, 2));
}

Family &RegionCosts::getFamily(const CriticalSection &section, unsigned slot) {
  Family wanted{rates.blocks[locking.block].object};
  if (locking.slots > 1) {
    for (StateAccessOpInterface access : way.getFacts().getBlock().accesses)
      if ((section.slotsOfAccess.lookup(access) >> slot & 1) != 0)
        wanted.object = blocks.getInventory().getObjectOf(access);
    wanted.isConstant = llvm::all_of(section.slotKeys[slot], [](Value part) {
      return matchPattern(part, m_Constant());
    });
  }
  auto family = llvm::find_if(families, [&](const Family &own) {
    return own.object == wanted.object && own.isConstant == wanted.isConstant;
  });
  return family == families.end() ? families.emplace_back(wanted) : *family;
}

void RegionCosts::addSection(const CriticalSection &section) {
  RegionRates region(way, section, locking.slots > 0, rates);
  visits += region.visits;
  validations += region.validations;
  openWork.add(region.openWork);
  DenseMap<std::pair<unsigned, unsigned>, double> mostTakes;
  for (auto [index, slot] : llvm::enumerate(region.slots)) {
    Family &family = getFamily(section, index);
    family.sum.takes += slot.takes;
    family.sum.touches += slot.touches;
    family.sum.adds += slot.adds;
    family.sum.shares += slot.shares;
    family.sum.observations += slot.observations;
    for (auto [access, share] : slot.holding)
      family.sum.holding[access] += share;
    double &most = mostTakes[{family.object, family.isConstant}];
    family.mostTakes += std::max(slot.takes - most, 0.0);
    most = std::max(most, slot.takes);
    // The lock on the capacity is taken before any other is released.
    family.otherLockOps +=
        slot.otherTakes * (locking.hasSharers() ? 2 : 1) +
        (slot.isReleasedEarly && locking.locksCapacity ? slot.takes : 0);
  }
}

std::vector<Load> RegionCosts::getTaking(double takes) const {
  std::vector<Load> loads{onWords(model::Operation::Update, 2 * takes)};
  if (locking.hasSharers())
    loads.push_back(onWords(model::Operation::Read, takes));
  if (way.uses(Methods::SharedClock))
    loads.push_back(onWords(model::Operation::Write, takes, 8));
  return loads;
}

/// Writers may crowd on a key that is not popular among all accesses.
double RegionCosts::getBusiestWrites(const Family &family) const {
  double busiest = 0;
  for (StateAccessOpInterface access :
       blocks.getInventory().getObjects()[family.object].accesses)
    if (way.getRole(access) == Role::Exclusive) {
      const AccessRate &rate = rates.accesses.at(access);
      busiest = std::max(busiest, rate.runs * rate.busiestShare);
    }
  return std::clamp(family.mostTakes - family.sum.touches, 0.0, busiest);
}

placement::Lock RegionCosts::getLock(const Family &family) const {
  const RegionRates::Slot &sum = family.sum;
  placement::Lock lock;
  lock.name = "the lock on " + blocks.getName(way.getFacts().getBlock());
  if (families.size() > 1)
    lock.name += (family.isConstant ? ", for a fixed element of " : ", for ") +
                 blocks.getInventory().getObjects()[family.object].name.str();
  lock.instances = family.isConstant ? 1 : locking.instances;
  lock.rate = sum.takes;
  double hottestShare = std::ranges::max(
      getLockShares(rates.objects[family.object], lock.instances));
  lock.hottestRate = lock.instances == 1
                         ? family.mostTakes - sum.touches
                         : (sum.takes - sum.touches - sum.adds) * hottestShare +
                               sum.adds / double(lock.instances);
  // Two slots may hold the same key, and then the packet takes that lock once.
  // A lock is therefore taken no more often than its keys are used.
  if (auto keys = rates.objects[family.object].keysPerPacket;
      keys && lock.instances > 1)
    lock.hottestRate = std::min(lock.hottestRate, *keys * hottestShare);
  lock.hottestRate = std::max(lock.hottestRate, getBusiestWrites(family));
  lock.section = getTaking(1);
  if (sum.takes <= 0)
    return lock;
  lock.section.push_back(
      onWords(model::Operation::Update, family.otherLockOps / sum.takes));
  llvm::append_range(lock.section, getLoads([&](Operation *access) {
                       return sum.holding.lookup(access) / sum.takes;
                     }));
  for (auto [index, other] : llvm::enumerate(blocks.getBlocks())) {
    double inside = 0;
    double total = 0;
    for (Operation *access : other.accesses) {
      total += rates.accesses.at(access).runs;
      inside += rates.accesses.at(access).runs * sum.holding.lookup(access);
    }
    if (index != locking.block && inside > 0)
      lock.guests.push_back({unsigned(index), inside / total / sum.takes});
  }
  return lock;
}

/// A reader polls the lock while a writer holds it, and fails if a writer
/// starts while it reads. Writers are taken to arrive at random, at the card's
/// base rate but no faster than the lock allows.
void RegionCosts::addRetries(const Family &family, placement::Lock &lock,
                             placement::Option &option) const {
  const RegionRates::Slot &sum = family.sum;
  auto prediction =
      model::Predictor(profile).predict({{}, {{lock.section, 1}}});
  if (!prediction || sum.takes <= 0 || sum.observations <= 0) {
    llvm::consumeError(prediction.takeError());
    return;
  }
  const model::LockPrediction &ceiling = prediction->locks.front();
  auto getBusy = [&](double writes) {
    return std::min(1.0,
                    writes * profile.basePacketRateMpps / ceiling.maxRateMpps);
  };
  double readerOverWriter =
      model::countOperations(reading) / model::countOperations(lock.section);
  auto getFailure = [&](double writes) {
    return 1 - std::exp(-getBusy(writes) * readerOverWriter);
  };
  std::vector<double> shares =
      getLockShares(rates.objects[family.object], lock.instances);
  double restarts = 0, waits = 0;
  for (double share : shares) {
    double writes =
        (sum.takes - sum.adds) * share + sum.adds / double(lock.instances);
    double failure = getFailure(writes);
    double ownRestarts =
        std::min<double>(failure / (1 - failure + 1e-12), VELA_MAX_RESTARTS);
    restarts += share * ownRestarts;
    waits += share * getBusy(writes) * (1 + ownRestarts);
  }
  model::addScaled(option.retries, reading, restarts * sum.observations);
  if (visits > 0)
    option.retryWork.add(openWork, restarts * sum.observations / visits);
  // A wait lasts half of the writer's hold, on average.
  if (const auto &spin = ceiling.spinLock)
    option.retries.push_back(onWords(model::Operation::Read,
                                     waits * sum.observations * spin->holdTime /
                                         (2 * spin->attemptTime)));

  double hottest = std::ranges::max(shares);
  double givingUp =
      std::pow(getFailure(lock.hottestRate + sum.touches * hottest),
               int(VELA_MAX_RESTARTS));
  constexpr double negligibleShare = 1e-6;
  if (givingUp > negligibleShare)
    lock.hottestRate +=
        std::max(sum.observations - sum.takes + sum.touches, 0.0) * hottest *
        givingUp;
}

void RegionCosts::addTo(placement::Option &option) const {
  std::vector<placement::Lock> locks;
  option.loads.push_back(onWords(model::Operation::Read, validations));
  for (const Family &family : families) {
    const RegionRates::Slot &sum = family.sum;
    placement::Lock &lock = locks.emplace_back(getLock(family));
    llvm::append_range(option.loads, getTaking(sum.takes));
    llvm::append_values(
        option.loads, onWords(model::Operation::Update, 2 * sum.shares),
        onWords(model::Operation::Read, sum.shares + sum.observations));
    addRetries(family, lock, option);
  }
  llvm::append_range(option.loads, option.retries);
  std::ranges::stable_sort(
      locks, std::greater(), [](const placement::Lock &lock) {
        return lock.hottestRate * model::countOperations(lock.section);
      });
  option.locks.insert(option.locks.begin(), locks.begin(), locks.end());
}

void vela::addRegionCosts(placement::Option &option, const Synchronization &way,
                          const BlockLocking &locking,
                          const TrafficRates &rates,
                          const model::DeviceProfile &profile,
                          unsigned lockTier, LoadsOfShares getLoads) {
  RegionCosts(way, locking, rates, profile, lockTier, getLoads).addTo(option);
}
