#include "vela/Driver/Driver.h"

#include "Commands.h"
#include "vela/Support/Error.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;

static LogicalResult dispatch(Compilation &compilation) {
  switch (compilation.getOptions().command) {
  case Command::Analyze:
    return analyze(compilation);
  case Command::Profile:
    return profile(compilation);
  case Command::Plan:
  case Command::Compile:
    return plan(compilation);
  case Command::Simulate:
    return simulate(compilation);
  case Command::Check:
    return checkSchedules(compilation);
  case Command::Run:
    return compilation.getOptions().live.usesSoftwareNic()
               ? runLive(compilation)
               : run(compilation);
  case Command::Monitor:
    return monitor(compilation);
  case Command::Microbench:
    return microbench(compilation);
  case Command::Fit:
    return fit(compilation.getOptions());
  case Command::Curves:
    return curves(compilation.getOptions());
  case Command::Predict:
    return predict(compilation.getOptions());
  case Command::Solve:
    return solve(compilation.getOptions());
  }
  llvm_unreachable("unknown command");
}

static llvm::Error flushStandardOutput() {
  llvm::outs().flush();
  std::error_code failure = llvm::outs().error();
  llvm::outs().clear_error();
  return failure ? makeError("cannot write to standard output: {0}",
                             failure.message())
                 : llvm::Error::success();
}

int vela::runDriver(int argc, char **argv) {
  constexpr int badUsage = 2;
  std::optional<Options> options = parseCommandLine(argc, argv);
  if (!options)
    return badUsage;
  Compilation compilation(*options);
  return succeeded(dispatch(compilation)) &&
                 succeeded(check(flushStandardOutput()))
             ? EXIT_SUCCESS
             : EXIT_FAILURE;
}
