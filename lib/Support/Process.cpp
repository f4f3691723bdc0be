#include "vela/Support/Process.h"

#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "llvm/Support/Program.h"

using namespace llvm;

Error vela::execute(ArrayRef<std::string> command, StringRef what,
                    const std::string &logPath) {
  ErrorOr<std::string> program = sys::findProgramByName(command.front());
  if (!program)
    return makeError("cannot find '{0}' for {1}", command.front(), what);
  std::string problem;
  std::ignore = sys::fs::remove(logPath);
  if (sys::ExecuteAndWait(*program, to_vector_of<StringRef>(command),
                          std::nullopt,
                          {StringRef(), StringRef(logPath), StringRef(logPath)},
                          0, 0, &problem) == 0)
    return Error::success();
  std::string output = expectedToOptional(readTextFile(logPath)).value_or("");
  return makeError("{0} failed: {1}", what, StringRef(output + problem).trim());
}
