#include "TimingReader.h"

#include "vela/Support/Json.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

double model::readCycles(const JsonReader &json) {
  constexpr double mostCycles = 1e6;
  double cycles = json ? json.getNumber() : 0;
  if (cycles > mostCycles)
    json.fail("expected at most a million cycles");
  return cycles;
}

/// A class that is not listed gets `fallback`.
static Work readClasses(const JsonReader &json, double fallback) {
  Work work;
  work.amounts.fill(fallback);
  if (!json)
    return work;
  json.allowOnly(to_vector_of<StringRef>(workClassNames));
  for (auto [name, amount] : zip(workClassNames, work.amounts))
    if (json[name])
      amount = readCycles(json[name]);
  return work;
}

static uint64_t readCount(const JsonReader &json, uint64_t most) {
  uint64_t count = json.getUnsigned(most);
  if (count == 0)
    json.fail("expected at least 1");
  return std::max<uint64_t>(count, 1);
}

Compute model::readCompute(const JsonReader &json) {
  json.allowOnly({"mips", "fixed_instructions", "access_instructions", "costs",
                  "runs_bpf", "engine", "source"});
  Compute compute{json["mips"].getPositiveNumber(), 0, {}};
  if (json["fixed_instructions"])
    compute.fixedInstructions = json["fixed_instructions"].getNumber();
  compute.accessInstructions = readCycles(json["access_instructions"]);
  if (json["costs"])
    compute.costs = readClasses(json["costs"], 1);
  compute.runsBpf = json["runs_bpf"] && json["runs_bpf"].getBool();
  if (compute.runsBpf && !compute.costs)
    json["runs_bpf"].fail("this needs 'costs'");
  return compute;
}

Timing model::readTiming(const JsonReader &json, const DeviceProfile &profile) {
  constexpr uint64_t mostThreads = 1 << 10, mostPackets = 1 << 20;
  json.allowOnly({"clock_mhz", "threads_per_core", "fixed_wait_cycles",
                  "wait_cycles", "back_off_cycles", "contended_atomic_cycles",
                  "hand_over_cycles", "receive_packets", "dispatcher",
                  "source"});
  if (!profile.compute || profile.isSerial())
    json.fail("this needs a 'compute' that shares no engine");
  Timing timing;
  timing.clockMhz = json["clock_mhz"].getPositiveNumber();
  timing.threadsPerCore = readCount(json["threads_per_core"], mostThreads);
  timing.fixedWaitCycles = readCycles(json["fixed_wait_cycles"]);
  timing.waitCycles = readClasses(json["wait_cycles"], 0);
  timing.backOffCycles = readCycles(json["back_off_cycles"]);
  timing.contendedAtomicCycles = readCycles(json["contended_atomic_cycles"]);
  timing.handOverCycles = readCycles(json["hand_over_cycles"]);
  timing.receivePackets = readCount(json["receive_packets"], mostPackets);
  if (JsonReader own = json["dispatcher"]) {
    own.allowOnly({"threads", "cycles", "queue_tier", "source"});
    timing.dispatcher = {readCount(own["threads"], mostThreads),
                         own["cycles"].getPositiveNumber(),
                         readTierName(own["queue_tier"], profile)};
  }
  return timing;
}

std::map<LimitKind, ObservedError>
model::readObservedErrors(const JsonReader &json) {
  constexpr std::array kinds{LimitKind::BaseRate,      LimitKind::Engine,
                             LimitKind::Lock,          LimitKind::Compute,
                             LimitKind::HardwareTable, LimitKind::Threads,
                             LimitKind::Dispatcher};
  json.allowOnly(to_vector(
      map_range(kinds, [](LimitKind kind) { return getName(kind); })));
  std::map<LimitKind, ObservedError> errors;
  for (LimitKind kind : kinds) {
    JsonReader own = json[getName(kind)];
    if (!own)
      continue;
    own.allowOnly({"factor", "measurement", "source"});
    errors[kind] = {own["factor"].getNumber(), own["measurement"].getString()};
    if (errors[kind].factor < 1)
      own["factor"].fail("expected at least 1");
  }
  return errors;
}
