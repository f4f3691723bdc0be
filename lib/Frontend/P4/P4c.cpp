// Runs the P4 compiler.

#include "vela/Frontend/P4Importer.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "vela/Support/Process.h"
#include "llvm/Support/Program.h"

using namespace llvm;

Expected<std::string> vela::compileP4(StringRef path,
                                      ArrayRef<std::string> flags) {
  std::vector<std::string> command{"p4c-bm2-ss"};
  if (Error error = readTextFile(path).takeError())
    return error;
  if (!sys::findProgramByName(command.front()))
    return makeError(
        "'{0}' needs p4c-bm2-ss, which is not on PATH; install p4c "
        "(https://github.com/p4lang/p4c), or give the JSON that "
        "'p4c-bm2-ss {0} -o FILE.json' writes on another machine",
        path);
  auto folder = TemporaryFolder::create();
  if (!folder)
    return folder.takeError();
  std::string output = (*folder)->getPath() + "/program.json";
  append_range(command, flags);
  append_values(command, "-o", output, path.str());
  if (Error error =
          execute(command, "p4c-bm2-ss", (*folder)->getPath() + "/log"))
    return error;
  return readTextFile(output);
}
