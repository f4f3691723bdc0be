#ifndef VELA_LIB_TRANSFORMS_PLANNING_CACHECOSTS_H
#define VELA_LIB_TRANSFORMS_PLANNING_CACHECOSTS_H

#include "ObjectCosts.h"

namespace vela {

/// An object with a software cache in the fastest tier. `store` has no accesses
/// yet. The option lacks the store's tier and bytes, and the block's own lock,
/// which if there is one is also the lock of the entries.
placement::Option
getCachedOption(const StateObject &object, const ObjectRate &traffic,
                llvm::function_ref<AccessRate(mlir::Operation *)> getRate,
                const model::DeviceProfile &profile, const ObjectCosts &store,
                bool isLocked);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_CACHECOSTS_H
