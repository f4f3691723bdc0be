#include "Compilation.h"

#include "Import.h"
#include "Ports.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Check/Check.h"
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

static LogicalResult runPasses(ModuleOp module,
                               function_ref<void(PassManager &)> build) {
  PassManager passes(module.getContext());
  build(passes);
  return passes.run(module);
}

LogicalResult Compilation::chooseDesign() {
  if (!locksOnly)
    locksOnly = options.locksOnly;
  if (locksOnly || options.storedPlan.empty())
    return success();
  FailureOr<report::StoredPlan> stored =
      check(parseFile(options.storedPlan, report::StoredPlan::parse));
  if (succeeded(stored))
    locksOnly = stored->locksOnly;
  return stored;
}

LogicalResult Compilation::keepBpfCode() {
  keepsBpfCode = true;
  for (StringRef path : options.programs)
    if (isP4Program(path))
      return check(makeError("{0} runs BPF code, so it cannot take '{1}'",
                             options.target, path));
  return success();
}

/// A setting that starts with "PROGRAM:" is only for that program.
static XdpImportOptions getXdpOptions(const Options &options, size_t index) {
  XdpImportOptions own = options.xdp;
  own.settings.clear();
  for (StringRef setting : options.xdp.settings) {
    auto [label, rest] = setting.split(':');
    bool isLabelled =
        llvm::any_of(llvm::seq(options.programs.size()), [&](size_t other) {
          return label == getProgramLabel(options, other);
        });
    if (!isLabelled || label == getProgramLabel(options, index))
      own.settings.push_back((isLabelled ? rest : setting).str());
  }
  return own;
}

OwningOpRef<ModuleOp>
Compilation::import(size_t index, ArrayRef<trace::SwitchCommand> commands) {
  trace::Entries entries;
  for (const Input &file : options.entries)
    if (file.isFor(index) &&
        failed(check(trace::readEntries(file.path, entries))))
      return nullptr;
  llvm::append_range(entries.commands, commands);
  StringRef path = options.programs[index];
  ScopedDiagnosticHandler keeper(&context, [&](Diagnostic &diagnostic) {
    return isFromClang(diagnostic) ? failure() : keepWarning(diagnostic);
  });
  XdpImportOptions xdp = getXdpOptions(options, index);
  xdp.statesWork = keepsBpfCode;
  OwningOpRef<ModuleOp> program = importProgram(path, xdp, entries, &context);
  if (program && isP4Program(path) &&
      failed(checkSwitchPorts(*program, index, options)))
    return nullptr;
  return program;
}

LogicalResult Compilation::keepWarning(const Diagnostic &diagnostic) {
  if (diagnostic.getSeverity() != DiagnosticSeverity::Warning)
    return failure();
  report::Warning warning{formatLocation(diagnostic.getLocation()),
                          diagnostic.str()};
  if (llvm::is_contained(inputWarnings, warning))
    return success();
  inputWarnings.push_back(std::move(warning));
  return failure();
}

/// A group goes to the first branch that has its first object.
LogicalResult Compilation::groupObjects(ModuleOp whole) {
  auto relaxed = llvm::to_vector(options.relaxed);
  if (keepsBpfCode && !isForLocks())
    relaxed.emplace_back("all");
  if (!relaxed.empty() && failed(runPasses(whole, [&](PassManager &passes) {
        passes.addPass(createRelaxObjects({relaxed}));
      })))
    return failure();
  SmallVector<ModuleOp> branches = getPrograms(whole);
  for (const std::vector<std::string> &group : options.groups) {
    auto *owner = llvm::find_if(branches, [&](ModuleOp branch) {
      return !group.empty() && branch.lookupSymbol(group.front());
    });
    if (failed(runPasses(owner == branches.end() ? branches.front() : *owner,
                         [&](PassManager &passes) {
                           passes.addPass(
                               createGroupObjects({llvm::to_vector(group)}));
                           if (whole != reference.get())
                             passes.addPass(createShortenSections());
                         })))
      return failure();
  }
  return success();
}

OwningOpRef<ModuleOp>
Compilation::join(std::vector<OwningOpRef<ModuleOp>> programs,
                  function_ref<void(PassManager &)> build) {
  if (programs.size() == 1)
    return std::move(programs.front());
  OwningOpRef<ModuleOp> whole = ModuleOp::create(UnknownLoc::get(&context));
  for (auto [index, program] : llvm::enumerate(programs)) {
    program->setName(getProgramLabel(options, index));
    whole->push_back(program.release());
  }
  if (options.splits.empty() &&
      failed(runPasses(*whole, [&](PassManager &passes) {
        passes.addPass(createChain());
        build(passes);
      })))
    return nullptr;
  return whole;
}

LogicalResult Compilation::load(ArrayRef<trace::SwitchCommand> commands) {
  if (failed(chooseDesign()))
    return failure();
  if (std::optional<std::string> warning = findPortWarning(options))
    emitWarning(UnknownLoc::get(&context), *warning);
  auto prepare = [&](PassManager &passes) {
    buildPreparePipeline(passes, /*optimize=*/false, isForLocks());
  };
  bool isCheck = options.command == Command::Check;
  std::vector<OwningOpRef<ModuleOp>> programs;
  std::vector<OwningOpRef<ModuleOp>> lifted;
  uint64_t opNumber = 0;
  for (size_t index = 0; index < options.programs.size(); ++index) {
    ModuleOp program = *programs.emplace_back(import(index, commands));
    if (!program || (isCheck && failed(runPasses(program, buildLiftPipeline))))
      return failure();
    if (isCheck) {
      opNumber = checker::numberOps(program, opNumber);
      lifted.emplace_back(program.clone());
    }
    if (failed(runPasses(program, prepare)))
      return failure();
  }
  module = join(std::move(programs), prepare);
  if (!module || failed(groupObjects(*module)))
    return failure();
  if (isCheck) {
    reference = join(std::move(lifted), buildLiftPipeline);
    if (!reference || failed(groupObjects(*reference)))
      return failure();
  }
  // `analyze` shows the objects and accesses that the author wrote.
  return success(
      options.command == Command::Analyze ||
      llvm::all_of(getPrograms(*module), [&](ModuleOp branch) {
        return succeeded(
            runPasses(branch, isForLocks() ? buildOptimizeLockedAccessesPipeline
                                           : buildOptimizeAccessesPipeline));
      }));
}

FailureOr<model::DeviceProfile> Compilation::loadProfile() {
  return check(model::DeviceProfile::load(options.target));
}

llvm::Expected<trace::CaptureSummary>
Compilation::readCapture(const Input &capture, trace::FrameSink sink) {
  StringRef path = capture.path;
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
  auto summary = trace::readCapture(path, capture.ports, sink, showProgress);
  if (hasShownProgress)
    llvm::errs() << "\r\033[K";
  if (summary)
    for (const std::string &warning : summary->warnings)
      llvm::WithColor::warning(llvm::errs(), "vela") << warning << '\n';
  return summary;
}

FailureOr<trace::Workload> Compilation::profile(ModuleOp branch,
                                                const Input &capture) {
  auto program = JitProgram::compile(branch, {/*count=*/true, options.learn});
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
    return readCapture(capture, count).moveInto(summary);
  };
  if (failed(check(program->run(traffic, nullptr))))
    return failure();
  trace::Profile counts = program->getProfile();
  counts.bytes = bytes;
  counts.isForLocks = isForLocks();
  counts.warnings = summary.warnings;
  // A stored workload must carry this warning to the plans made from it.
  for (const auto &[location, message] : inputWarnings)
    if (options.command == Command::Profile && capture.ports.empty() &&
        message == assumedPortWarning)
      counts.warnings.push_back((Twine(location) + ": " + message).str());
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

FailureOr<trace::Workload> Compilation::getWorkload(ModuleOp branch,
                                                    ArrayRef<Input> inputs) {
  std::optional<trace::Workload> sum;
  for (const Input &input : inputs) {
    FailureOr<trace::Workload> part =
        input.kind == Input::Kind::Trace
            ? profile(branch, input)
            : check(trace::readWorkload(input.path));
    if (failed(part) || failed(check(locateError(
                            input.path, addWorkload(sum, std::move(*part))))))
      return failure();
  }
  return std::move(sum).value_or(trace::Workload());
}

FailureOr<report::Plan> Compilation::place(const PlanRequest &request) {
  report::Plan plan;
  if (failed(runPasses(*module, [&](PassManager &passes) {
        passes.addPass(createPlace(request, plan));
      })))
    return failure();
  plan.warnings.insert(plan.warnings.begin(), inputWarnings.begin(),
                       inputWarnings.end());
  return plan;
}

static FailureOr<FileSet> lowerToC(
    ModuleOp branch, const model::DeviceProfile &profile, bool isFallback,
    function_ref<void(OpPassManager &)> lower = buildLowerToEmitCPipeline) {
  FailureOr<FileSet> files = check(getRuntimeFiles(profile, isFallback));
  if (failed(files) ||
      failed(runPasses(branch, [&](PassManager &passes) { lower(passes); })))
    return failure();
  FailureOr<FileSet> generated = exportC(branch);
  if (failed(generated))
    return failure();
  files->merge(*generated);
  return files;
}

static FailureOr<FileSet> generateFallback(ModuleOp branch, bool locksOnly) {
  constexpr uint64_t mostLcores = 16;
  FailureOr<model::DeviceProfile> host =
      check(model::DeviceProfile::load("host"));
  if (failed(host))
    return failure();
  host->threads = mostLcores;
  host->tiers.back().capacityBytes = INT64_MAX;
  PlanRequest request{*host, {Traffic::of(trace::Estimate())}};
  request.steers = false;
  request.locksOnly = locksOnly;
  OwningOpRef<ModuleOp> copy = branch.clone();
  report::Plan unused;
  if (failed(runPasses(*copy, [&](PassManager &passes) {
        passes.addPass(createUnplace());
        passes.addPass(createPlace(request, unused));
      })))
    return failure();
  return lowerToC(*copy, *host, /*isFallback=*/true);
}

FailureOr<FileSet> Compilation::generateC(ModuleOp branch,
                                          const model::DeviceProfile &profile,
                                          FileSet *fallback) {
  if (options.hasFallback && failed(runPasses(branch, [](PassManager &passes) {
        passes.addPass(createSplitState());
      })))
    return failure();
  if (options.hasFallback && fallback) {
    FailureOr<FileSet> files = generateFallback(branch, isForLocks());
    if (failed(files))
      return failure();
    *fallback = *files;
  }
  if (options.command == Command::Simulate)
    return lowerToC(branch, profile, /*isFallback=*/false,
                    buildLowerForSimulationPipeline);
  if (profile.runsBpf())
    return check(
        makeError("{0} runs a program's BPF code as it is, so there is "
                  "no C to write for it",
                  profile.name));
  return lowerToC(branch, profile, /*isFallback=*/false,
                  options.command == Command::Check
                      ? buildLowerForCheckPipeline
                      : buildLowerToEmitCPipeline);
}
