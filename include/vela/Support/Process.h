#ifndef VELA_SUPPORT_PROCESS_H
#define VELA_SUPPORT_PROCESS_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/Program.h"

#include <string>

namespace vela {

/// Runs `command`, found on PATH, with its output going to `logPath`. On
/// failure the error says that `what` failed, and has that output.
llvm::Error execute(llvm::ArrayRef<std::string> command, llvm::StringRef what,
                    const std::string &logPath);

/// A program that runs beside this one. It is killed with this object.
class ChildProcess {
public:
  /// As for `execute`.
  static llvm::Expected<std::unique_ptr<ChildProcess>>
  start(llvm::ArrayRef<std::string> command, llvm::StringRef what,
        const std::string &logPath);
  ~ChildProcess();

  bool hasEnded();
  /// Gives its output, or an error that has it.
  llvm::Expected<std::string> wait();

private:
  std::string what;
  std::string logPath;
  std::string problem;
  llvm::sys::ProcessInfo process;
  std::optional<int> status;
};

} // namespace vela

#endif // VELA_SUPPORT_PROCESS_H
