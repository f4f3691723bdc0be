#ifndef VELA_SUPPORT_PROCESS_H
#define VELA_SUPPORT_PROCESS_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <string>

namespace vela {

/// Runs `command`, found on PATH, with its output going to `logPath`. On
/// failure the error says that `what` failed, and has that output.
llvm::Error execute(llvm::ArrayRef<std::string> command, llvm::StringRef what,
                    const std::string &logPath);

} // namespace vela

#endif // VELA_SUPPORT_PROCESS_H
