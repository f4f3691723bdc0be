#include "vela/Check/Check.h"

#include "SerialOrders.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Conversion/Passes.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Execution/StandIn.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;
using llvm::Error;

static std::vector<Violation::Step> describeSteps(const Observation &seen) {
  std::vector<Violation::Step> steps;
  DenseMap<unsigned, LocationAttr> lastSteps;
  for (const Observation::Step &step : seen.steps) {
    std::string text = cast<NameLoc>(step.location).getName().str();
    bool isResumed = !steps.empty() && steps.back().packet != step.packet &&
                     lastSteps.lookup(step.packet) == step.location;
    if (step.isLate)
      text = llvm::formatv("the write of '{0}' takes effect", text);
    else if (isResumed)
      text = llvm::formatv("goes on from '{0}'", text);
    if (!step.isLate)
      lastSteps[step.packet] = step.location;
    steps.push_back({step.packet, formatLocation(step.location), text});
  }
  return steps;
}

namespace {
/// Goes through the stand-in's report, with the reference in step.
class Judge {
public:
  Judge(Reference &reference, const Request &request, StringRef report)
      : reference(reference), request(request),
        log(reference, request.lowered->getAttrOfType<ArrayAttr>(stepsAttrName),
            report) {}

  llvm::Expected<Result> judge(ArrayRef<Race> races);

private:
  Error judgeSerialPacket();
  Error judgeRace(const Race &race);
  /// Notes a violation if nothing explains `seen`.
  void judge(const Race &race, const Observation &seen,
             std::optional<uint64_t> seed);
  void noteCoverage();

  Reference &reference;
  const Request &request;
  RaceLog log;
  Result result;
  DenseSet<Operation *> reached;
};
} // namespace

/// Whether several packets have reached the same relaxed object.
static bool meetOnRelaxedState(const Reference &reference,
                               const Observation &seen) {
  DenseMap<unsigned, unsigned> firstPackets;
  return llvm::any_of(seen.steps, [&](const Observation::Step &step) {
    auto access = dyn_cast_if_present<StateAccessOpInterface>(
        reference.findOp(step.location));
    if (!access)
      return false;
    unsigned object = reference.getBlocks().getInventory().getObjectOf(access);
    return StateObjectOpInterface(reference.getObjects()[object].op)
               .isRelaxed() &&
           reference.getObjects()[object].hasWrittenElements() &&
           firstPackets.try_emplace(object, step.packet).first->second !=
               step.packet;
  });
}

void Judge::judge(const Race &race, const Observation &seen,
                  std::optional<uint64_t> seed) {
  Explanation explanation =
      seen.failure.empty()
          ? explain(reference, request, race, seen)
          : Explanation{Explanation::Kind::Forbidden, seen.failure};
  result.undecided += explanation.kind == Explanation::Kind::Undecided;
  if (explanation.kind != Explanation::Kind::Forbidden)
    return;
  if (seen.failure.empty() && meetOnRelaxedState(reference, seen)) {
    ++result.relaxed;
    return;
  }
  Violation &violation = result.violation.emplace();
  violation = {seed, race.position,       explanation.summary,
               {},   describeSteps(seen), explanation.differences};
  for (auto [number, outcome] : llvm::zip(race.packets, seen.outcomes))
    violation.packets.push_back(
        {number, llvm::toHex(request.packets[number].bytes, /*LowerCase=*/true),
         outcome ? getName(outcome->verdict).str() : ""});
}

Error Judge::judgeSerialPacket() {
  uint64_t number = result.serialPackets++;
  llvm::Expected<Observation> seen = log.readSerialPacket();
  if (!seen)
    return seen.takeError();
  Run run = interpret(reference, request.packets[number], seen->choices.front(),
                      reference.getNoChanges());
  if (!run.isPossible || seen->outcomes.front() != run.outcome)
    judge({0, 0, number, {number}, {}}, *seen, std::nullopt);
  reference.apply(run.changes);
  return Error::success();
}

Error Judge::judgeRace(const Race &race) {
  llvm::StringSet<> interleavings;
  llvm::StringSet<> results;
  // The first run has no preemption, and only tells PCT the number of steps.
  for (uint64_t index = 0; index <= race.schedules && !result.violation;
       ++index) {
    llvm::Expected<Observation> seen = log.readSchedule(race);
    if (!seen)
      return seen.takeError();
    std::optional<uint64_t> seed;
    if (race.schedules > 0)
      seed = race.firstSeed + std::max<uint64_t>(index, 1) - 1;
    if (!seen->failure.empty() || results.insert(seen->result).second)
      judge(race, *seen, seed);
    interleavings.insert(seen->interleaving);
    result.schedules += index > 0;
    result.steps += seen->stepCount;
    result.restarts += seen->restarts;
    if (index > 0 || !seen->failure.empty())
      continue;
    Changes changes = reference.getNoChanges();
    for (auto [packet, choices] : llvm::zip(race.packets, seen->choices)) {
      Run run = interpret(reference, request.packets[packet], choices, changes);
      reached.insert_range(
          llvm::map_range(run.events, std::mem_fn(&Event::op)));
    }
  }
  log.endRace(race);
  if (race.schedules == 0)
    return Error::success();
  ++result.races;
  result.interleavings += interleavings.size();
  result.results += results.size();
  return Error::success();
}

void Judge::noteCoverage() {
  for (const StateObject &object : reference.getObjects())
    for (Operation *access : object.accesses) {
      result.accesses += object.isWritten();
      if (object.isWritten() && !reached.contains(access))
        result.unreached.push_back(formatLocation(access->getLoc()));
    }
}

llvm::Expected<Result> Judge::judge(ArrayRef<Race> races) {
  for (const Race &race : races) {
    while (!result.violation && result.serialPackets < race.position)
      if (Error error = judgeSerialPacket())
        return error;
    if (result.violation)
      break;
    if (Error error = judgeRace(race))
      return error;
  }
  noteCoverage();
  return result;
}

llvm::Expected<Result> checker::run(const Request &request) {
  func::FuncOp handler = packet::findHandler(request.reference);
  if (!handler)
    return makeError("there is no handler to check");
  if (Operation *op = packet::findRepetition(handler))
    return locateError(formatLocation(op->getLoc()),
                       makeError("a program that copies, resubmits or "
                                 "recirculates packets cannot be checked"));
  Reference reference(request.reference, handler);
  reference.noteUnorderedBytes(request.lowered);
  llvm::Expected<std::vector<Race>> races = chooseRaces(reference, request);
  if (!races)
    return races.takeError();
  std::vector<uint64_t> frames;
  std::string script = writeRaceScript(reference, *races, frames);
  llvm::Expected<std::string> report = runRacesOnStandIn(
      request.project, request.backend, script,
      [&](trace::FrameSink sink) -> Error {
        for (uint64_t number : frames) {
          const Packet &packet = request.packets[number];
          if (Error error = sink({packet.bytes, packet.timeNs, packet.port}))
            return locateError("packet " + Twine(number), std::move(error));
        }
        return Error::success();
      });
  if (!report)
    return report.takeError();
  return Judge(reference, request, *report).judge(*races);
}
