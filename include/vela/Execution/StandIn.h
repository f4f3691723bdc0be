#ifndef VELA_EXECUTION_STANDIN_H
#define VELA_EXECUTION_STANDIN_H

#include "vela/Support/Files.h"
#include "vela/Trace/Packet.h"

namespace vela {

/// What a run gives besides its packets; docs/runtime.md has the formats.
struct StandInResult {
  std::string replies;
  std::string counts;
  /// What the generated programs wrote to standard error.
  std::string warnings;
};

/// Builds a card's `project` for this machine against the stand-in SDK of
/// `backend`, and runs `traffic` through it, and `commands` through its control
/// plane. Outcomes come in the order of the packets. Given the seed of a
/// `schedule`, the threads take turns in an order that depends only on that,
/// and outcomes come in the order of their completion.
///
/// The environment variable VELA_CC replaces the C compiler and may add flags.
/// VELA_EMULATOR is a command to run the result with, such as qemu-ppc.
llvm::Expected<StandInResult>
runOnStandIn(const FileSet &project, llvm::StringRef backend,
             llvm::StringRef commands, trace::FrameSource traffic,
             trace::OutcomeSink sink,
             std::optional<uint64_t> schedule = std::nullopt);

/// Builds `project` likewise, and runs a script of races on `traffic`. Returns
/// the report. lib/Runtime/standin/races.c describes both.
llvm::Expected<std::string> runRacesOnStandIn(const FileSet &project,
                                              llvm::StringRef backend,
                                              llvm::StringRef script,
                                              trace::FrameSource traffic);

} // namespace vela

#endif // VELA_EXECUTION_STANDIN_H
