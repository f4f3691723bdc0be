#ifndef VELA_LIB_TRANSFORMS_PLANNING_BLOCKOPTIONS_H
#define VELA_LIB_TRANSFORMS_PLANNING_BLOCKOPTIONS_H

#include "ObjectCosts.h"
#include "vela/Analysis/CriticalSections.h"

namespace vela {

/// Why `block` needs a lock in `tier`, or on any hardware if that is null.
/// Empty if it needs none.
std::string getLockReason(const AtomicBlock &block, const model::Tier *tier);

/// How the object at `index` is laid out and reached in a tier of `profile`.
state::TierAttr getTierAttr(const AtomicBlocks &blocks, unsigned index,
                            const model::DeviceProfile &profile, unsigned tier);

/// The ways to keep a block with all its elements in one tier. Which there are
/// does not depend on the traffic. If the block takes a lock, that comes first.
class BlockOptions {
public:
  /// `locking` is null if the block takes no lock in that tier.
  BlockOptions(const AtomicBlocks &blocks, unsigned block,
               const BlockLocking *locking, const TrafficRates &rates,
               const model::DeviceProfile &profile, unsigned tier)
      : blocks(blocks), block(block), locking(locking), rates(rates),
        profile(profile), tier(tier) {}

  placement::Option getPlain() const;
  /// With a software cache in the fastest tier.
  std::optional<placement::Option> getCached() const;
  /// With one of the profile's hardware tables doing the searches.
  std::optional<placement::Option> getInHardware(unsigned table) const;
  /// The same, as the back end can build it.
  std::optional<placement::Option> getWithRules(unsigned table) const;

private:
  const AtomicBlock &getBlock() const { return blocks.getBlocks()[block]; }
  /// Of a block that has only one.
  const StateObject *getOnlyObject() const;
  ObjectCosts getCosts(unsigned object) const;
  /// `section` has the loads of all visits, as they are at the busiest lock.
  void addLock(placement::Option &option, llvm::ArrayRef<model::Load> section,
               unsigned lockTier) const;

  const AtomicBlocks &blocks;
  unsigned block;
  const BlockLocking *locking;
  const TrafficRates &rates;
  const model::DeviceProfile &profile;
  unsigned tier;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_BLOCKOPTIONS_H
