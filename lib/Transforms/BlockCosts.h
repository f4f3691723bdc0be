#ifndef VELA_LIB_TRANSFORMS_BLOCKCOSTS_H
#define VELA_LIB_TRANSFORMS_BLOCKCOSTS_H

#include "TrafficRates.h"
#include "vela/Analysis/CriticalSections.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Placement/Problem.h"

namespace vela {

/// Why `block` needs a lock in `tier`, or on any hardware if that is null.
/// Empty if it needs none.
std::string getLockReason(const AtomicBlock &block, const model::Tier *tier);

/// How an object of `block` is laid out and reached in a tier of `profile`.
state::TierAttr getTierAttr(const StateObject &object, const AtomicBlock &block,
                            const model::DeviceProfile &profile, unsigned tier);

/// The bytes, memory operations and locks of a block in one tier. `locking` is
/// null if it takes no lock there; otherwise that lock comes first.
placement::Option getOption(const AtomicBlocks &blocks, unsigned block,
                            const BlockLocking *locking,
                            const TrafficRates &rates,
                            const model::DeviceProfile &profile, unsigned tier);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_BLOCKCOSTS_H
