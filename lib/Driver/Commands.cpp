// The commands that report on a program; Run.cpp has the one that runs it.

#include "Commands.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;

template <typename Report>
static std::string render(const Report &report, bool asJson) {
  std::string text;
  llvm::raw_string_ostream os(text);
  asJson ? printJson(os, report) : printText(os, report);
  return text;
}

LogicalResult driver::analyze(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  FailureOr<model::DeviceProfile> profile;
  if (!options.target.empty()) {
    profile = compilation.loadProfile();
    if (failed(profile))
      return failure();
  }
  if (failed(compilation.load()))
    return failure();
  ModuleOp module = compilation.getModule();
  llvm::outs() << render(
      describeBlocks(module, AtomicBlocks(module),
                     succeeded(profile) ? &*profile : nullptr),
      options.json);
  return success();
}

LogicalResult driver::profile(Compilation &compilation) {
  auto file = check(OutputFile::create(compilation.getOptions().output));
  if (failed(file) || failed(compilation.load()))
    return failure();
  FailureOr<trace::Workload> workload = compilation.getWorkload();
  if (failed(workload) ||
      failed(check(
          checkWorkload(AtomicBlocks(compilation.getModule()), *workload))))
    return failure();
  printWorkload((*file)->getStream(), *workload);
  return check((*file)->commit());
}

LogicalResult driver::plan(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  FailureOr<model::DeviceProfile> profile = compilation.loadProfile();
  if (failed(profile) || failed(compilation.load()))
    return failure();
  FailureOr<trace::Workload> workload = compilation.getWorkload();
  if (failed(workload))
    return failure();
  FailureOr<report::Plan> plan = compilation.place(
      {*profile, std::move(*workload), options.sramBytes, options.algorithm});
  if (failed(plan))
    return failure();

  if (options.command == Command::Compile) {
    FailureOr<FileSet> files = compilation.generateC(*profile);
    if (failed(files))
      return failure();
    (*files)["plan.json"] = render(*plan, /*asJson=*/true);
    (*files)["report.txt"] = render(*plan, /*asJson=*/false);
    if (failed(check(writeFolder(options.output, *files))))
      return failure();
  }
  llvm::outs() << render(*plan, options.json);
  return success();
}
