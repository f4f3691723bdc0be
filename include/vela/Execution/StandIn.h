#ifndef VELA_EXECUTION_STANDIN_H
#define VELA_EXECUTION_STANDIN_H

#include "vela/Support/Files.h"
#include "vela/Trace/Packet.h"

namespace vela {

/// Builds a card's `project` for this machine against the stand-in SDK of
/// `backend`, and runs `traffic` through it on `threads` threads. Outcomes come
/// in the order of the packets.
///
/// The environment variable VELA_CC replaces the C compiler and may add flags.
/// VELA_EMULATOR is a command to run the result with, such as qemu-ppc.
llvm::Error runOnStandIn(const FileSet &project, llvm::StringRef backend,
                         unsigned threads, trace::FrameSource traffic,
                         trace::OutcomeSink sink);

} // namespace vela

#endif // VELA_EXECUTION_STANDIN_H
