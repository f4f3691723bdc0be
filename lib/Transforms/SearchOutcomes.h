#ifndef VELA_LIB_TRANSFORMS_SEARCHOUTCOMES_H
#define VELA_LIB_TRANSFORMS_SEARCHOUTCOMES_H

#include "vela/Analysis/FlowFacts.h"
#include "vela/Analysis/StateInventory.h"

namespace vela {

enum class SearchOutcome : uint8_t { Unknown, Missed, Found };

/// What a lookup has shown of the key of `access`, on every path to it and with
/// no change to `table` since.
SearchOutcome findSearchOutcome(StateAccessOpInterface access,
                                const StateObject &table, FlowFacts &facts);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_SEARCHOUTCOMES_H
