#include "Compilation.h"

#include "Import.h"
#include "vela/Execution/Jit.h"
#include "vela/Pipelines/Pipelines.h"
#include "vela/Support/Error.h"
#include "vela/Target/ExportC.h"
#include "vela/Transforms/Passes.h"
#include "llvm/Support/Process.h"
#include "llvm/Support/WithColor.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;

Compilation::Compilation(const Options &options)
    : options(options), context(MLIRContext::Threading::DISABLED) {
  DialectRegistry registry;
  registerDialects(registry);
  context.appendDialectRegistry(registry);
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler(printDiagnostic);
}

LogicalResult Compilation::runPasses(function_ref<void(PassManager &)> build) {
  PassManager passes(&context);
  build(passes);
  return passes.run(*module);
}

LogicalResult Compilation::load(ArrayRef<trace::SwitchCommand> commands) {
  trace::Entries entries;
  for (const std::string &file : options.entries)
    if (failed(check(trace::readEntries(file, entries))))
      return failure();
  llvm::append_range(entries.commands, commands);
  module = importProgram(options.program, options.xdp, entries, &context);
  if (!module)
    return failure();
  return runPasses([&](PassManager &passes) {
    buildPreparePipeline(passes);
    for (const std::vector<std::string> &group : options.groups)
      passes.addPass(createGroupObjects({llvm::to_vector(group)}));
  });
}

FailureOr<model::DeviceProfile> Compilation::loadProfile() {
  return check(model::DeviceProfile::load(options.target));
}

llvm::Expected<trace::CaptureSummary>
Compilation::readCapture(StringRef path, trace::FrameSink sink) {
  bool hasShownProgress = false;
  trace::ProgressCallback showProgress;
  if (llvm::sys::Process::StandardErrIsDisplayed())
    showProgress = [&](uint64_t packets, std::optional<double> fraction) {
      llvm::errs() << "\r" << path << ": " << packets / 1'000'000
                   << " million packets";
      if (fraction)
        llvm::errs() << llvm::formatv(" ({0:P0})", *fraction);
      hasShownProgress = true;
    };
  auto summary = trace::readCapture(path, sink, showProgress);
  if (hasShownProgress)
    llvm::errs() << "\r\033[K";
  if (summary)
    for (const std::string &warning : summary->warnings)
      llvm::WithColor::warning(llvm::errs(), "vela") << warning << '\n';
  return summary;
}

FailureOr<trace::Workload> Compilation::profile(StringRef path) {
  auto program = JitProgram::compile(*module, {/*count=*/true, options.learn});
  if (!program)
    return failure();
  trace::CaptureSummary summary;
  uint64_t bytes = 0;
  auto traffic = [&](trace::FrameSink sink) {
    auto count = [&](const trace::Frame &frame) {
      constexpr size_t shortestFrame = 60;
      bytes += std::max(frame.bytes.size(), shortestFrame);
      return sink(frame);
    };
    return readCapture(path, count).moveInto(summary);
  };
  if (failed(check(program->run(traffic, nullptr))))
    return failure();
  trace::Profile counts = program->getProfile();
  counts.bytes = bytes;
  counts.warnings = summary.warnings;
  return trace::Workload(std::move(counts));
}

static llvm::Error addWorkload(std::optional<trace::Workload> &sum,
                               trace::Workload part) {
  if (!sum) {
    sum = std::move(part);
    return llvm::Error::success();
  }
  auto *total = std::get_if<trace::Profile>(&*sum);
  auto *counts = std::get_if<trace::Profile>(&part);
  if (!total || !counts)
    return makeError("only profiled workloads can be merged, not estimates");
  return total->merge(*counts);
}

FailureOr<trace::Workload> Compilation::getWorkload() {
  if (options.zipfSkew)
    return trace::Workload(trace::Estimate{*options.zipfSkew});
  std::optional<trace::Workload> sum;
  auto add = [&](StringRef path, FailureOr<trace::Workload> part) {
    return succeeded(part) && succeeded(check(locateError(
                                  path, addWorkload(sum, std::move(*part)))));
  };
  for (const std::string &path : options.workloads)
    if (!add(path, check(trace::readWorkload(path))))
      return failure();
  for (const std::string &path : options.traces)
    if (!add(path, profile(path)))
      return failure();
  return std::move(sum).value_or(trace::Workload());
}

FailureOr<report::Plan> Compilation::place(const PlanRequest &request) {
  report::Plan plan;
  if (failed(runPasses([&](PassManager &passes) {
        passes.addPass(createPlace(request, plan));
      })))
    return failure();
  return plan;
}

FailureOr<FileSet> Compilation::generateC(const model::DeviceProfile &profile) {
  FailureOr<FileSet> files = check(getRuntimeFiles(profile));
  if (failed(files) || failed(runPasses(buildLowerToEmitCPipeline)))
    return failure();
  FailureOr<FileSet> generated = exportC(*module);
  if (failed(generated))
    return failure();
  files->merge(*generated);
  return files;
}
