#ifndef VELA_LIB_EXECUTION_BATCHES_H
#define VELA_LIB_EXECUTION_BATCHES_H

#include "jit/vela_jit.h"
#include "vela/Trace/Packet.h"

namespace vela {

using BatchSink =
    llvm::function_ref<llvm::Error(llvm::ArrayRef<vela_jit_packet>)>;

/// Gives `traffic` to `sink` in batches and in order. The sink runs on a second
/// thread while the next batch is read. The first error, in the order of the
/// packets, ends both. The reader calls `useIdleTime` between batches.
llvm::Error forEachBatch(trace::FrameSource traffic, BatchSink sink,
                         llvm::function_ref<void()> useIdleTime);

} // namespace vela

#endif // VELA_LIB_EXECUTION_BATCHES_H
