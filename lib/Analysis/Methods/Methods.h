// Each method has a file in this folder, and a bit in StateMethods.td.

#ifndef VELA_LIB_ANALYSIS_METHODS_METHODS_H
#define VELA_LIB_ANALYSIS_METHODS_METHODS_H

#include "vela/Analysis/Synchronization.h"

namespace vela::methods {

extern const Method privateState, relaxed, rings, copies, statistics,
    plainStores, singleAtomic, sharedUpdates, optimisticReads, sharedClock,
    severalKeys, ownership;

/// In the order in which they are applied. Each sees only the accesses that
/// those before it have left exclusive, so the cheapest come first.
inline const std::array all{&privateState, &relaxed,       &rings,
                            &copies,       &statistics,    &plainStores,
                            &singleAtomic, &sharedUpdates, &optimisticReads,
                            &sharedClock,  &severalKeys,   &ownership};

} // namespace vela::methods

#endif // VELA_LIB_ANALYSIS_METHODS_METHODS_H
