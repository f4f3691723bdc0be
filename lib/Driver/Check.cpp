// `vela check`.

#include "vela/Check/Check.h"

#include "Commands.h"
#include "Request.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Support/Error.h"
#include "vela/Trace/Generator.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;
using llvm::Error;

using Packets = std::vector<checker::Packet>;

static void keep(Packets &packets, const trace::Frame &frame) {
  packets.push_back({frame.bytes.vec(), frame.timeNs, frame.port});
}

/// Takes an even share from the start of each capture.
static FailureOr<Packets> readPackets(ArrayRef<Input> traces) {
  Packets packets;
  for (auto [index, input] : llvm::enumerate(traces)) {
    size_t limit = checker::maxPackets * (index + 1) / traces.size();
    bool hasEnough = false;
    Error error = trace::readCapture(input.path, input.ports,
                                     [&](const trace::Frame &frame) {
                                       keep(packets, frame);
                                       hasEnough = packets.size() >= limit;
                                       return hasEnough ? makeError("")
                                                        : Error::success();
                                     })
                      .takeError();
    if (hasEnough)
      llvm::consumeError(std::move(error));
    else if (failed(check(std::move(error))))
      return failure();
  }
  if (packets.empty())
    return check(makeError("the traffic has no packets"));
  return packets;
}

/// Few flows and keys, so that packets meet.
static Packets generatePackets(const Options &options) {
  trace::GeneratorOptions traffic{.packets = checker::maxPackets,
                                  .flows = 256,
                                  .memcachedShare = 0.25,
                                  .keys = 64};
  if (!options.zipfSkews.empty())
    traffic.zipfSkew = options.zipfSkews.front();
  Packets packets;
  generateTraffic(traffic, [&](trace::Frame frame) {
    frame.port = options.generatedPort.value_or(frame.port);
    keep(packets, frame);
  });
  return packets;
}

/// Keeps the layout that `compile` would choose, for a few threads that each
/// take any packet. Steering would only keep packets apart.
static LogicalResult placeForCheck(Compilation &compilation,
                                   PlanRequest &request) {
  request.isForCode = true;
  if (failed(compilation.place(request)))
    return failure();
  ModuleOp module = compilation.getModule();
  module.walk([](state::SteeringOp steering) { steering.erase(); });
  module->setAttr(threadsAttrName,
                  Builder(module).getI64IntegerAttr(checker::threads));
  return success();
}

LogicalResult driver::checkSchedules(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  auto traces = llvm::filter_to_vector(options.traffic, [](const Input &input) {
    return input.kind == Input::Kind::Trace;
  });
  FailureOr<Packets> packets =
      traces.empty() ? generatePackets(options) : readPackets(traces);
  if (failed(packets))
    return failure();
  FailureOr<PlanRequest> plan = loadRequest(compilation);
  if (failed(plan) || failed(placeForCheck(compilation, *plan)))
    return failure();
  FailureOr<FileSet> project =
      compilation.generateC(compilation.getModule(), plan->profile);
  if (failed(project))
    return failure();
  FailureOr<checker::Result> result = check(checker::run(
      {compilation.getReference(), compilation.getModule(), std::move(*project),
       plan->profile.backend, std::move(*packets), options.schedule.value_or(0),
       options.schedule ? 1 : options.schedules}));
  if (failed(result))
    return failure();

  llvm::outs() << "Program:        "
               << packet::findHandler(compilation.getReference()).getName()
               << " on " << plan->profile.name << "\nTraffic:        "
               << (traces.empty() ? "generated, as no capture was given"
                                  : "the first packets of each capture")
               << '\n';
  printText(llvm::outs(), *result);
  llvm::outs().flush();
  if (!result->violation)
    return success();
  return check(makeError("the generated C breaks the promise: {0}",
                         result->violation->summary));
}
