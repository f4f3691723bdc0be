// `vela run` on the software NIC: starts it and its fallback, and watches them.

#include "Commands.h"
#include "Monitor.h"
#include "Request.h"
#include "vela/Execution/SoftwareNic.h"
#include "vela/Support/Units.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;
using llvm::Error;
using orchestrator::Status;

namespace {
struct Project {
  FileSet nic;
  FileSet fallback;
  /// The card that is stood in for, with the layout.
  PlanRequest running;
};
} // namespace

/// The software NIC has the target's layout, in the host's C.
static FailureOr<Project> generate(Compilation &compilation) {
  FailureOr<PlanRequest> running = startRequest(compilation);
  FailureOr<PlanRequest> request =
      adaptForRun(compilation.getOptions(), running);
  if (failed(request) || failed(compilation.load()))
    return failure();
  request->profile.backend = "host";
  request->steers = false;
  FailureOr<report::Plan> plan = compilation.place(*request);
  if (failed(plan))
    return failure();
  std::string text;
  llvm::raw_string_ostream os(text);
  printJson(os, *plan);
  if (!running->stored &&
      failed(check(report::StoredPlan::parse(text).moveInto(running->stored))))
    return failure();
  FileSet fallback;
  FailureOr<FileSet> files = compilation.generateC(compilation.getModule(),
                                                   request->profile, &fallback);
  if (failed(files))
    return failure();
  return Project{*files, fallback, *running};
}

static bool isDrained(const Status &status) {
  return status.wire && status.wire->hasEnded &&
         status.wire->queues.waiting + status.fallback.waiting == 0;
}

static void printSummary(llvm::raw_ostream &os, const Status &status) {
  Status::Wire wire = status.wire.value_or(Status::Wire());
  os << formatCount(wire.offered, "packet") << ": " << wire.queues.processed
     << " on the NIC, " << status.fallback.processed << " on the fallback, "
     << status.getDropped() << " dropped at a queue\n";
}

static Error runToEnd(Compilation &compilation, const Project &project,
                      orchestrator::Settings settings) {
  const Options &options = compilation.getOptions();
  const LiveOptions &live = options.live;
  std::unique_ptr<OutputFile> output;
  if (Error error = options.output.empty()
                        ? Error::success()
                        : OutputFile::create(options.output).moveInto(output))
    return error;
  SoftwareNic nic({live.interfaces, live.loops, live.serviceNs, live.socket,
                   output != nullptr});
  auto readTraffic = [&](trace::FrameSink sink) {
    return compilation.readCapture(options.traffic.front(), sink).takeError();
  };
  if (Error error = nic.build(project.nic, project.fallback, readTraffic))
    return error;
  settings.isDone = [](const Status &status) {
    return isInterrupted() || isDrained(status);
  };
  std::ignore = isInterrupted();
  llvm::Expected<orchestrator::Connection> card = nic.start();
  if (!card)
    return card.takeError();
  // With a rate of 0, somebody else may have set another by now.
  uint32_t rate = live.packetsPerSecond.value_or(0);
  Error error = rate > 0 ? card->run("rate " + Twine(rate)).takeError()
                         : Error::success();
  if (!error)
    error = watch(*card, settings);
  // A terminal's interrupt, or `quit`, may have stopped the NIC first.
  bool hasStopped = !llvm::expectedToOptional(card->run("quit"));
  llvm::Expected<Status> last =
      nic.finish(output ? &output->getStream() : nullptr);
  if (hasStopped)
    consumeError(std::exchange(error, Error::success()));
  if (error || !last)
    return joinErrors(std::move(error), last.takeError());
  printSummary(options.output == "-" ? llvm::errs() : llvm::outs(), *last);
  return output ? output->commit() : Error::success();
}

LogicalResult driver::runLive(Compilation &compilation) {
  FailureOr<Project> project = generate(compilation);
  if (failed(project))
    return failure();
  const model::DeviceProfile &target = project->running.profile;
  FailureOr<model::DeviceProfile> nic =
      target.backend == "host" && target.overloadIdleNs
          ? target
          : check(model::DeviceProfile::load("host"));
  if (failed(nic))
    return failure();
  FailureOr<orchestrator::Settings> settings =
      getSettings(compilation, *nic, project->running);
  return failed(settings) ? failure()
                          : check(runToEnd(compilation, *project, *settings));
}
