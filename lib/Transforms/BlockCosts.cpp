// Counts the memory operations that generated code makes. The counts for tables
// follow lib/Runtime/common/vela_table.h and must change with it.

#include "BlockCosts.h"

#include "common/vela_constants.h"
#include "vela/Analysis/StorageLayout.h"
#include "llvm/Support/FormatVariadic.h"

using namespace vela;
using model::Engine;
using model::Load;
using Op = model::Operation;

std::string vela::getLockReason(const AtomicBlock &block,
                                const model::Tier *tier) {
  if (tier && block.lockReason.empty())
    for (const HardwareAtomic &atomic : block.atomics)
      if (!tier->hasAtomic(atomic.operation, atomic.bytes))
        return llvm::formatv("{0} has no atomic {1}-bit {2}", tier->name,
                             8 * atomic.bytes, atomic.operation);
  return block.lockReason;
}

state::TierAttr vela::getTierAttr(const StateObject &object,
                                  const AtomicBlock &block,
                                  const model::DeviceProfile &profile,
                                  unsigned tier) {
  const model::Tier &memory = profile.tiers[tier];
  bool usesAtomics =
      !block.atomics.empty() && getLockReason(block, &memory).empty();
  return state::TierAttr::get(object.op->getContext(), memory.name,
                              usesAtomics ? state::Engine::Atomic
                                          : state::Engine::Bulk,
                              object.isWritten() ? memory.writeGranuleBytes : 4,
                              object.losesElements() ? profile.threads : 0);
}

static Load getLockTraffic(const model::Tier &tier, uint64_t instances,
                           double acquisitions) {
  // One atomic takes the lock and another releases it.
  return {{tier.lockTier, Engine::Atomic, Op::Update, 4, 4 * instances},
          2 * acquisitions};
}

/// Locks that must live in another tier are part of the program's own data.
static uint64_t getLockBytes(const model::DeviceProfile &profile, unsigned tier,
                             uint64_t instances) {
  return profile.tiers[tier].lockTier == tier
             ? StorageLayout::getAllocatedBytes(instances)
             : 0;
}

static std::vector<Load> scale(std::vector<Load> loads, double factor) {
  for (Load &load : loads)
    load.count *= factor;
  return loads;
}

namespace {
/// The operations that accesses to one object make, per packet.
class ObjectCosts {
public:
  ObjectCosts(const StateObject &object, state::TierAttr attr,
              const model::Tier &memory, unsigned tier, uint64_t entries)
      : name(object.name), shape(object.shape),
        layout(shape, attr.getGranuleBytes(), attr.getSpares()), memory(memory),
        tier(tier), entries(entries),
        elementEngine(attr.getEngine() == state::Engine::Atomic
                          ? Engine::Atomic
                          : Engine::Bulk) {}

  void add(StateAccessOpInterface access, const AccessRate &rate);
  void addTo(placement::Option &option) const;

private:
  Load onElements(Op operation, uint64_t bytes, double count) const {
    return {{tier, elementEngine, operation, bytes, layout.getBytes()}, count};
  }
  Load onKeys(Op operation, uint64_t words, double count) const {
    return {{tier, Engine::Bulk, operation, 4 * words, layout.getBytes()},
            count};
  }
  Load onHeader(Op operation, double count) const {
    return {{memory.lockTier, Engine::Atomic, operation, 4,
             4 * uint64_t(VELA_HEADER_WORDS)},
            count};
  }
  uint64_t getNodeWords() const {
    return 1 + layout.storedKeyWords + shape.evicts;
  }
  void addSearch(const AccessRate &rate);
  std::vector<Load> getNewNode() const;
  void addInsert(const AccessRate &rate, bool replaces);

  llvm::StringRef name;
  ObjectShape shape;
  StorageLayout layout;
  const model::Tier &memory;
  unsigned tier;
  uint64_t entries;
  Engine elementEngine;
  /// Outside the table's own locks.
  std::vector<Load> loads;
  double added = 0;
  double removed = 0;
};
} // namespace

/// A miss walks a whole chain; a hit finds its node half way along the others.
void ObjectCosts::addSearch(const AccessRate &rate) {
  double chainLength = double(entries) / double(layout.buckets);
  double searches = rate.runs;
  if (shape.masks > 0) {
    // A miss tries every mask, and a hit is taken to come half way.
    auto masks = double(shape.masks);
    searches = rate.hits * (masks + 1) / 2 + (rate.runs - rate.hits) * masks;
    llvm::append_values(loads, onKeys(Op::Read, 1, rate.runs),
                        onKeys(Op::Read, layout.storedKeyWords, searches));
  }
  double nodes =
      rate.hits * (1 + chainLength / 2) + (searches - rate.hits) * chainLength;
  llvm::append_values(loads, onKeys(Op::Read, 1, searches),
                      onKeys(Op::Read, getNodeWords(), nodes));
}

std::vector<Load> ObjectCosts::getNewNode() const {
  return {onKeys(Op::Write, getNodeWords(), 1),
          onElements(Op::Write, 4 * shape.getElementWords(), 1),
          onKeys(Op::Write, 1, 1)};
}

void ObjectCosts::addInsert(const AccessRate &rate, bool replaces) {
  double replaced = replaces ? std::min(rate.hits, rate.stores) : 0;
  double fresh = rate.stores - replaced;
  double refused = std::max(rate.runs - rate.hits - fresh, 0.0);
  llvm::append_range(loads, scale(getNewNode(), replaced));
  loads.push_back(onHeader(Op::Read, fresh + 2 * refused));
  loads.push_back(onKeys(Op::Read, 1, refused));
  added += fresh;
}

void ObjectCosts::addTo(placement::Option &option) const {
  option.bytes += layout.getBytes();
  llvm::append_range(option.loads, loads);
  auto addLock = [&](const llvm::Twine &lockName, uint64_t instances,
                     double rate, std::vector<Load> section) {
    if (rate == 0)
      return;
    section.push_back(getLockTraffic(memory, instances, 1));
    llvm::append_range(option.loads, scale(section, rate));
    option.locks.push_back({lockName.str(),
                            instances,
                            rate,
                            rate / double(instances),
                            std::move(section),
                            {}});
  };
  // A table that evicts and is full loses an entry for each that it gains.
  double erased = shape.evicts && entries >= shape.elementCount
                      ? std::max(added, removed)
                      : removed;
  // Erased nodes are used again before new ones are.
  double reused = std::min(added, erased);
  std::vector<Load> adding = getNewNode();
  llvm::append_values(adding, onKeys(Op::Read, 1, 1), onHeader(Op::Read, 1),
                      onHeader(Op::Update, added > 0 ? 2 - reused / added : 0));
  addLock("adding entries to " + name,
          std::min<uint64_t>(VELA_BUCKET_LOCKS, layout.buckets), added, adding);
  addLock(
      "the free list of " + name, 1, erased + reused,
      {onHeader(Op::Read, 1), onHeader(Op::Write, 1), onKeys(Op::Write, 1, 1)});
}

void ObjectCosts::add(StateAccessOpInterface access, const AccessRate &rate) {
  AccessKind kind = access.getAccessKind();
  uint64_t bytes = std::max<uint64_t>(access.getByteRange().size, 1);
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
  bool isUpdate = kind != AccessKind::Read && kind != AccessKind::Write;
  if (isUpdate && elementEngine == Engine::Atomic) {
    loads.push_back(onElements(Op::Update, bytes, rate.runs));
    return;
  }
  if (kind != AccessKind::Write)
    loads.push_back(onElements(Op::Read, bytes, rate.runs));
  if (kind != AccessKind::Read)
    loads.push_back(onElements(Op::Write, bytes, rate.runs));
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

static placement::Lock getBlockLock(const AtomicBlocks &blocks,
                                    const BlockLocking &locking,
                                    const TrafficRates &rates,
                                    const model::Tier &tier,
                                    const std::vector<Load> &loads) {
  const AtomicBlock &block = blocks.getBlocks()[locking.block];
  const BlockRate &rate = rates.blocks[locking.block];
  placement::Lock lock;
  lock.name = "the lock on " + blocks.getName(block);
  lock.instances = locking.instances;
  lock.rate = rate.visits;
  // Where groups share locks, the busiest lock also has its part of the rest.
  bool isShared = llvm::any_of(block.objects, [&](unsigned index) {
    const ObjectShape &shape = blocks.getInventory().getObjects()[index].shape;
    return shape.isTable() || shape.elementCount > locking.instances;
  });
  double others =
      isShared ? (1 - rate.hottestShare) / double(locking.instances) : 0;
  lock.hottestRate = rate.visits * (rate.hottestShare + others);
  lock.section = scale(loads, rate.visits > 0 ? 1 / rate.visits : 0);
  lock.section.push_back(getLockTraffic(tier, locking.instances, 1));
  lock.guests = findGuests(blocks, locking, rates);
  return lock;
}

/// Spreads the loads from `first` on over the arrays that they behave like.
static void applyLocality(std::vector<Load> &loads, size_t first,
                          const model::ArraySizes &sizes) {
  std::vector<Load> plain = llvm::ArrayRef(loads).drop_front(first).vec();
  loads.resize(first);
  for (const Load &load : plain)
    for (auto [bytes, share] : sizes) {
      loads.push_back({load.primitive, load.count * share});
      loads.back().primitive.arrayBytes = bytes;
    }
}

placement::Option vela::getOption(const AtomicBlocks &blocks, unsigned block,
                                  const BlockLocking *locking,
                                  const TrafficRates &rates,
                                  const model::DeviceProfile &profile,
                                  unsigned tier) {
  const AtomicBlock &members = blocks.getBlocks()[block];
  const model::Tier &memory = profile.tiers[tier];
  placement::Option option;
  for (unsigned index : members.objects) {
    const StateObject &object = blocks.getInventory().getObjects()[index];
    ObjectCosts costs(object, getTierAttr(object, members, profile, tier),
                      memory, tier, rates.entries[index]);
    for (StateAccessOpInterface access : object.accesses)
      costs.add(access, rates.accesses.at(access));
    size_t first = option.loads.size();
    costs.addTo(option);
    if (memory.isCached && !rates.equivalentArrays.empty() &&
        !rates.equivalentArrays[index].empty())
      applyLocality(option.loads, first, rates.equivalentArrays[index]);
    if (object.shape.isTable())
      option.bytes += getLockBytes(profile, tier, VELA_HEADER_WORDS);
  }
  if (locking) {
    placement::Lock lock =
        getBlockLock(blocks, *locking, rates, memory, option.loads);
    option.loads.push_back(getLockTraffic(memory, lock.instances, lock.rate));
    option.bytes += getLockBytes(profile, tier, lock.instances);
    option.locks.insert(option.locks.begin(), std::move(lock));
  }
  return option;
}
