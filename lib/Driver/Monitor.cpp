// `vela monitor`.

#include "Monitor.h"

#include "Commands.h"
#include "Request.h"
#include "vela/Support/Units.h"

#include <csignal>

using namespace mlir;
using namespace vela;
using namespace vela::driver;

bool driver::isInterrupted() {
  static volatile std::sig_atomic_t hasSignal = 0;
  for (int signal : {SIGINT, SIGTERM})
    std::signal(signal, [](int) { hasSignal = 1; });
  return hasSignal != 0;
}

static FailureOr<report::Workload> planAgain(Compilation &compilation,
                                             PlanRequest request,
                                             const std::string &capture) {
  auto file = check(OutputFile::create(compilation.getOptions().live.observed));
  if (failed(file) || failed(compilation.load()))
    return failure();
  FailureOr<trace::Workload> workload = compilation.getWorkload(
      compilation.getModule(), Input{Input::Kind::Trace, capture, {}});
  if (failed(workload))
    return failure();
  printWorkload((*file)->getStream(), *workload);
  request.traffic = {Traffic::of(std::move(*workload))};
  request.isForCode = true;
  FailureOr<report::Plan> plan = compilation.place(request);
  if (failed(check((*file)->commit())) || failed(plan))
    return failure();
  return plan->workloads.front();
}

FailureOr<orchestrator::Settings>
driver::getSettings(Compilation &compilation,
                    const model::DeviceProfile &profile,
                    const PlanRequest &running) {
  const LiveOptions &live = compilation.getOptions().live;
  orchestrator::Settings settings = live.settings;
  settings.console = &llvm::errs();
  settings.isDone = [](const orchestrator::Status &) {
    return isInterrupted();
  };
  if (settings.idleThresholdNs == 0)
    settings.idleThresholdNs = profile.overloadIdleNs.value_or(0);
  if (settings.idleThresholdNs == 0)
    return check(makeError("the profile of {0} has no threshold for overload; "
                           "find one with --calibrate, and "
                           "give it with --idle-threshold",
                           profile.name));
  if (live.observed.empty())
    return settings;
  settings.replan = [&compilation, running, path = live.observed](
                        const std::string &capture) -> std::string {
    FailureOr<report::Workload> result =
        planAgain(compilation, running, capture);
    if (failed(result))
      return "planning failed";
    return llvm::formatv("for {0}, {1} is predicted to reach {2} Mpps as it is "
                         "and {3} Mpps if recompiled",
                         path, running.profile.name,
                         formatNumber(result->planned.rateMpps),
                         formatNumber(result->best.rateMpps));
  };
  return settings;
}

LogicalResult driver::monitor(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  FailureOr<orchestrator::Connection> card =
      check(orchestrator::Connection::open(options.live.socket));
  if (failed(card))
    return failure();
  if (options.live.calibrates) {
    FailureOr<double> threshold = check(calibrate(*card));
    if (succeeded(threshold))
      llvm::outs() << "--idle-threshold " << formatNumber(*threshold) << '\n';
    return threshold;
  }
  FailureOr<PlanRequest> running =
      options.target.empty() ? PlanRequest() : startRequest(compilation);
  // A program that cannot be read should not wait for an overload to show it.
  if (failed(running) ||
      (!options.programs.empty() && failed(compilation.load())))
    return failure();
  FailureOr<orchestrator::Settings> settings =
      getSettings(compilation, running->profile, *running);
  return failed(settings) ? failure() : check(watch(*card, *settings));
}
