#ifndef VELA_DIALECT_STATE_CONTROLWRITES_H
#define VELA_DIALECT_STATE_CONTROLWRITES_H

#include "llvm/ADT/StringRef.h"

namespace vela::state {

/// The attribute of an array that a packet test's commands have written since
/// its last packet. It is a sorted array of the indices written, or a unit if
/// the whole array was.
constexpr llvm::StringLiteral rewrittenAttrName = "state.rewritten";

} // namespace vela::state

#endif // VELA_DIALECT_STATE_CONTROLWRITES_H
