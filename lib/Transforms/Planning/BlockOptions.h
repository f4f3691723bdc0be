#ifndef VELA_LIB_TRANSFORMS_PLANNING_BLOCKOPTIONS_H
#define VELA_LIB_TRANSFORMS_PLANNING_BLOCKOPTIONS_H

#include "ObjectCosts.h"
#include "RegionCosts.h"

namespace vela {

/// Why `block` needs a lock in `tier`, or on any hardware if that is null.
/// Empty if it needs none.
std::string getLockReason(const AtomicBlock &block, const model::Tier *tier);

/// Whether any path through the block takes a lock in `tier`, which may be
/// null.
bool takesLock(const Synchronization &way, const model::Tier *tier);

/// How the object at `index` is laid out and reached in a tier of `profile`.
state::TierAttr getTierAttr(const Synchronization &way, unsigned index,
                            const model::DeviceProfile &profile, unsigned tier);

/// Whether `object` may stay in SRAM when the rest of its block does not.
bool isSmallScalar(const StateObject &object);

/// The ways to keep a block with all its elements in one tier. Which there are
/// does not depend on the traffic. If the block takes a lock, that comes first.
class BlockOptions {
public:
  /// `locking` is null if the block takes no lock in that tier.
  BlockOptions(const Synchronization &way, const BlockLocking *locking,
               const TrafficRates &rates, const model::DeviceProfile &profile,
               unsigned tier)
      : way(way), blocks(way.getFacts().getBlocks()),
        block(blocks.getBlockOf(way.getFacts().getBlock().objects.front())),
        locking(locking), rates(rates), profile(profile), tier(tier) {}

  placement::Option getPlain() const;
  /// With the block's scalars, and so its locks, in the fastest tier. Every
  /// packet that changes a scalar waits for the same lock, which is then held
  /// for less time.
  std::optional<placement::Option> getWithScalarsInSram() const;
  /// With a software cache in the fastest tier.
  std::optional<placement::Option> getCached() const;
  /// With one of the profile's hardware tables doing the searches.
  std::optional<placement::Option> getInHardware(unsigned table) const;
  /// Like `getInHardware`, but only if the back end can write rules for that
  /// table.
  std::optional<placement::Option> getWithRules(unsigned table) const;

private:
  const AtomicBlock &getBlock() const { return blocks.getBlocks()[block]; }
  /// Returns the block's only object, or null if it has several.
  const StateObject *getOnlyObject() const;
  unsigned getTier(const StateObject &object) const {
    return hasScalarsInSram && isSmallScalar(object) ? 0 : tier;
  }
  ObjectCosts getCosts(unsigned object) const;
  /// The options without the block's lock, if each access makes only the given
  /// share of its runs. The plain one leaves out the objects that are cached.
  using Shares = llvm::function_ref<double(mlir::Operation *)>;
  placement::Option getUnlockedPlain(Shares getShare) const;
  placement::Option getUnlockedCached(Shares getShare) const;
  AccessRate getRate(mlir::Operation *access, Shares getShare) const;
  uint64_t getLockWords(uint64_t instances) const;
  /// `getLoads` gives the loads as they are at the busiest lock.
  void addLock(placement::Option &option, LoadsOfShares getLoads,
               unsigned lockTier) const;
  placement::Lock getPlainLock(llvm::ArrayRef<model::Load> section,
                               unsigned lockTier) const;
  /// The limit of the busiest thread, where each owns some of the locks.
  placement::Lock getOwners() const;
  /// How often each of the block's locks is needed.
  std::vector<double> getInstanceRates() const;

  const Synchronization &way;
  const AtomicBlocks &blocks;
  unsigned block;
  const BlockLocking *locking;
  const TrafficRates &rates;
  const model::DeviceProfile &profile;
  unsigned tier;
  bool hasScalarsInSram = false;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_BLOCKOPTIONS_H
