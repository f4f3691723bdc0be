#ifndef VELA_LIB_FRONTEND_XDP_TYPEDVALUES_H
#define VELA_LIB_FRONTEND_XDP_TYPEDVALUES_H

#include "DebugInfo.h"
#include "llvm/Support/JSON.h"

namespace vela::xdp {

/// Writes `value`, in the form that bpftool prints for `type`, to the part of
/// `bytes` that `path` names, such as ".limits[2].port". A string may also be a
/// number, an enumerator, or an IP or MAC address, which is stored in network
/// order. Without a type, `bytes` is one number.
llvm::Error encodeValue(const llvm::json::Value &value,
                        const llvm::DIType *type, llvm::StringRef path,
                        llvm::MutableArrayRef<uint8_t> bytes);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_TYPEDVALUES_H
