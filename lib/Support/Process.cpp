#include "vela/Support/Process.h"

#include "vela/Support/Error.h"
#include "vela/Support/Files.h"

#include <csignal>

using namespace llvm;
using namespace vela;

Expected<std::unique_ptr<ChildProcess>>
ChildProcess::start(ArrayRef<std::string> command, StringRef what,
                    const std::string &logPath) {
  ErrorOr<std::string> program = sys::findProgramByName(command.front());
  if (!program)
    return makeError("cannot find '{0}' for {1}", command.front(), what);
  auto child = std::make_unique<ChildProcess>();
  child->what = what;
  child->logPath = logPath;
  std::ignore = sys::fs::remove(logPath);
  child->process = sys::ExecuteNoWait(
      *program, to_vector_of<StringRef>(command), std::nullopt,
      {StringRef(), StringRef(logPath), StringRef(logPath)}, 0,
      &child->problem);
  if (child->process.Pid == sys::ProcessInfo::InvalidPid)
    child->status = -1;
  return child;
}

ChildProcess::~ChildProcess() {
  if (hasEnded())
    return;
  kill(process.Pid, SIGKILL);
  sys::Wait(process, std::nullopt);
}

bool ChildProcess::hasEnded() {
  if (!status)
    if (sys::ProcessInfo result = sys::Wait(process, 0, &problem);
        result.Pid != sys::ProcessInfo::InvalidPid)
      status = result.ReturnCode;
  return status.has_value();
}

Expected<std::string> ChildProcess::wait() {
  if (!status)
    status = sys::Wait(process, std::nullopt, &problem).ReturnCode;
  std::string output = expectedToOptional(readTextFile(logPath)).value_or("");
  if (status == 0)
    return output;
  return makeError("{0} failed: {1}", what, StringRef(output + problem).trim());
}

Error vela::execute(ArrayRef<std::string> command, StringRef what,
                    const std::string &logPath) {
  auto child = ChildProcess::start(command, what, logPath);
  return child ? (*child)->wait().takeError() : child.takeError();
}
