// How the harness of lib/Runtime/standin is built and fed.

#ifndef VELA_LIB_EXECUTION_HARNESS_H
#define VELA_LIB_EXECUTION_HARNESS_H

#include "vela/Support/Files.h"
#include "vela/Trace/Packet.h"

namespace vela {

/// Builds `project`, which is in `folder` already, and returns the command that
/// runs it there.
llvm::Expected<std::vector<std::string>> buildHarness(const FileSet &project,
                                                      const std::string &folder,
                                                      llvm::StringRef backend,
                                                      bool simulates);

/// Writes a record in the format that harness.h gives.
llvm::Error writeFrame(llvm::raw_ostream &os, uint64_t number,
                       const trace::Frame &frame);

} // namespace vela

#endif // VELA_LIB_EXECUTION_HARNESS_H
