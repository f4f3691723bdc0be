#ifndef VELA_LIB_TRANSFORMS_HEADERKEY_H
#define VELA_LIB_TRANSFORMS_HEADERKEY_H

#include "vela/Analysis/StateInventory.h"
#include "llvm/Support/Error.h"

namespace vela {

/// For each bit of a table's key, the bit of a plain IPv4 frame that it most
/// likely is, or `constantZero` or `constantOne`. The card checks the guess for
/// each packet. Fails, saying why, if rules for a switch cannot be written.
llvm::Expected<llvm::SmallVector<int32_t>>
findHeaderKey(const StateObject &table);

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_HEADERKEY_H
