// The commands that report on a program; Run.cpp has the one that runs it.

#include "Commands.h"

#include "Request.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "vela/Transforms/Passes.h"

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
                     succeeded(profile) ? &*profile : nullptr,
                     compilation.isForLocks()),
      options.json);
  return success();
}

LogicalResult driver::profile(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  auto file = check(OutputFile::create(options.output));
  if (failed(file) || failed(compilation.load()))
    return failure();
  ModuleOp module = compilation.getModule();
  FailureOr<trace::Workload> workload =
      options.zipfSkews.empty()
          ? compilation.getWorkload(module, options.traffic)
          : trace::Workload(
                trace::Estimate{.zipfSkew = options.zipfSkews.front(),
                                .newFlows = options.newFlows});
  if (failed(workload) || failed(check(checkWorkload(module, *workload))))
    return failure();
  printWorkload((*file)->getStream(), *workload);
  return check((*file)->commit());
}

/// Plans with only what the back ends generate, and says what that costs.
static FailureOr<report::Plan> placeForCode(Compilation &compilation,
                                            PlanRequest request) {
  request.isForCode = true;
  if (request.stored || !request.allowsHardwareTables ||
      request.profile.hardwareTables.empty())
    return compilation.place(request);
  PlanRequest unlimited = request;
  unlimited.isForCode = false;
  unlimited.sweep.reset();
  unlimited.requiredMpps.reset();
  FailureOr<report::Plan> best = compilation.place(unlimited);
  if (failed(best))
    return failure();
  if (!request.sweep && !request.requiredMpps &&
      llvm::all_of(best->blocks, [](const report::PlacedBlock &block) {
        return block.hardwareTable.empty();
      }))
    return best;
  FailureOr<report::Plan> plan = compilation.place(request);
  constexpr double noticeable = 1.005;
  if (succeeded(plan) &&
      best->throughputMpps > noticeable * plan->throughputMpps)
    plan->warnings.push_back(
        {"",
         "'vela plan' predicts " + formatNumber(best->throughputMpps) +
             " Mpps with hardware tables that the back end has no rules for"});
  return plan;
}

/// Parallel branches get a folder each.
static LogicalResult writeProject(Compilation &compilation,
                                  const model::DeviceProfile &profile,
                                  const report::Plan &plan) {
  SmallVector<ModuleOp> branches = getPrograms(compilation.getModule());
  std::map<std::string, FileSet> folders;
  for (ModuleOp branch : branches) {
    FileSet fallback;
    FailureOr<FileSet> files =
        compilation.generateC(branch, profile, &fallback);
    if (failed(files))
      return failure();
    std::string folder =
        branches.size() == 1 ? "" : "/" + branch.getName()->str();
    folders[folder] = *files;
    if (!fallback.empty())
      folders[folder + "/fallback"] = fallback;
  }
  folders[""]["plan.json"] = render(plan, /*asJson=*/true);
  folders[""]["report.txt"] = render(plan, /*asJson=*/false);
  // The plan comes last, so a project that has it is whole.
  for (const auto &[name, files] : llvm::reverse(folders))
    if (failed(
            check(writeFolder(compilation.getOptions().output + name, files))))
      return failure();
  return success();
}

LogicalResult driver::plan(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  bool compiles = options.command == Command::Compile;
  std::unique_ptr<OutputFile> page;
  if (!options.html.empty() &&
      failed(check(OutputFile::create(options.html).moveInto(page))))
    return failure();
  FailureOr<PlanRequest> request = loadRequest(compilation);
  if (failed(request))
    return failure();
  FailureOr<report::Plan> plan = compiles ? placeForCode(compilation, *request)
                                          : compilation.place(*request);
  if (failed(plan))
    return failure();
  bool fallsShort = plan->requirement && !plan->requirement->isMet;
  if (compiles && !fallsShort &&
      failed(writeProject(compilation, request->profile, *plan)))
    return failure();
  if (page)
    printHtml(page->getStream(), *plan);
  if (page && failed(check(page->commit())))
    return failure();
  llvm::outs() << render(*plan, options.json);
  llvm::outs().flush();
  if (!fallsShort)
    return success();
  return check(
      makeError("the predicted {0} Mpps{1} is below the required {2}",
                formatNumber(plan->getHandledMpps()),
                plan->getHandledMpps() < plan->throughputMpps
                    ? ", without the packets that are handed to the host,"
                    : "",
                formatNumber(plan->requirement->rateMpps)));
}
