// `vela simulate`.

#include "Commands.h"
#include "Request.h"
#include "vela/Execution/Simulator.h"
#include "vela/Support/Units.h"
#include "vela/Trace/Generator.h"
#include "llvm/Support/Process.h"

#include <chrono>

using namespace mlir;
using namespace vela;
using namespace vela::driver;
using llvm::Error;

namespace {
/// Keeps one line up to date on a terminal, and elsewhere adds one now and
/// then.
class Progress {
public:
  /// `total` is 0 if it is not known.
  explicit Progress(uint64_t total) : total(total) {}
  ~Progress() {
    if (isOnTerminal)
      llvm::errs() << "\r\033[K";
  }
  void countPacket();

private:
  using Clock = std::chrono::steady_clock;

  bool isOnTerminal = llvm::sys::Process::StandardErrIsDisplayed();
  uint64_t total;
  uint64_t packets = 0;
  Clock::time_point lastShown = Clock::now();
};
} // namespace

void Progress::countPacket() {
  using namespace std::chrono_literals;
  constexpr uint64_t packetsPerLook = 1024;
  if (++packets % packetsPerLook != 0 ||
      Clock::now() - lastShown < (isOnTerminal ? 200ms : 2000ms))
    return;
  lastShown = Clock::now();
  llvm::errs() << (isOnTerminal ? "\r" : "") << "vela: simulated " << packets
               << (total > 0 ? " of " + std::to_string(total) : "")
               << " packets" << (isOnTerminal ? "" : "\n");
}

static Error sendTraffic(const Options &options, uint64_t packets,
                         trace::FrameSink sink) {
  trace::GeneratorOptions generated;
  Progress progress(packets);
  auto count = [&](const trace::Frame &frame) {
    progress.countPacket();
    return sink(frame);
  };
  for (const Input &input : options.traffic)
    if (input.kind == Input::Kind::Trace)
      if (Error error =
              trace::readCapture(input.path, input.ports, count).takeError())
        return error;
  if (options.zipfSkews.empty())
    return Error::success();
  generated.zipfSkew = options.zipfSkews.front();
  Error error = Error::success();
  generateTraffic(generated, [&](const trace::Frame &frame) {
    if (!error)
      error = count(frame);
  });
  return error;
}

LogicalResult driver::simulate(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  FailureOr<model::DeviceProfile> profile = compilation.loadProfile();
  std::unique_ptr<OutputFile> page;
  if (failed(profile) || failed(check(checkSimulable(*profile))) ||
      (!options.html.empty() &&
       failed(check(OutputFile::create(options.html).moveInto(page)))))
    return failure();
  FailureOr<PlanRequest> request = loadRequest(compilation);
  if (failed(request))
    return failure();
  request->isForCode = true;
  request->requiredMpps.reset();
  FailureOr<report::Plan> plan = compilation.place(*request);
  if (failed(plan))
    return failure();
  ModuleOp module = compilation.getModule();
  FailureOr<FileSet> project = compilation.generateC(module, request->profile);
  if (failed(project))
    return failure();
  uint64_t packets = options.zipfSkews.empty()
                         ? plan->packets
                         : trace::GeneratorOptions().packets;
  // With a capture, the plan has warned already if its state is not reached.
  FailureOr<report::Simulation> result = check(
      vela::simulate({request->profile, module, *project,
                      options.goal.offeredMpps, options.schedule.value_or(0),
                      !plan->blocks.empty() && !plan->coverage, packets / 2},
                     [&](trace::FrameSink sink) {
                       return sendTraffic(options, packets, sink);
                     }));
  if (failed(result))
    return failure();
  if (page)
    printHtml(page->getStream(), *plan);
  if (page && failed(check(page->commit())))
    return failure();
  options.json ? printJson(llvm::outs(), *result, *plan)
               : printText(llvm::outs(), *result, *plan);
  llvm::outs().flush();
  double handledMpps =
      result->throughputMpps * plan->getHandledMpps() / plan->throughputMpps;
  if (handledMpps >= options.requiredMpps.value_or(0))
    return success();
  return check(makeError("the simulated {0} Mpps is below the required {1}",
                         formatNumber(handledMpps),
                         formatNumber(options.requiredMpps.value_or(0))));
}
