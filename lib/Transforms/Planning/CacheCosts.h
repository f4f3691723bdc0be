#ifndef VELA_LIB_TRANSFORMS_PLANNING_CACHECOSTS_H
#define VELA_LIB_TRANSFORMS_PLANNING_CACHECOSTS_H

#include "ObjectCosts.h"

namespace vela {

/// An object with a software cache in the fastest tier. `store` has no accesses
/// yet. The option lacks the bytes of the store, and the block's own lock; a
/// block that has one needs no family of locks for its entries.
placement::Option
getCachedOption(const StateObject &object, const ObjectRate &traffic,
                const TrafficRates &rates, const model::DeviceProfile &profile,
                const ObjectCosts &store, unsigned storeTier, bool isLocked);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_CACHECOSTS_H
