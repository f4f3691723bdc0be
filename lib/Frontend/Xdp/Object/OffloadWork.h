#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_OFFLOADWORK_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_OFFLOADWORK_H

#include "Instruction.h"
#include "vela/Support/Work.h"

namespace vela::xdp {

/// What each instruction of a function becomes when the kernel offloads it to
/// an Agilio, by its index. A conditional branch counts as not taken. The rules
/// follow Linux's drivers/net/ethernet/netronome/nfp/bpf/jit.c.
std::map<uint64_t, Work> countOffloadWork(const BpfBody &body, uint64_t entry,
                                          bool takesContext);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_OFFLOADWORK_H
