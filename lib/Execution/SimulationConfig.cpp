// The layouts follow lib/Runtime/standin/simulation/simulation.h.

#include "SimulationConfig.h"

#include "vela/Conversion/Passes.h"

#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::model;

constexpr unsigned transferSizes = 6, mostLevels = 16;

static std::string spell(double number) { return formatv("{0:E9}", number); }

/// In a tier with caches, each array size that has curves is one level.
static std::vector<uint64_t> getLevels(const DeviceProfile &profile,
                                       unsigned tier) {
  std::set<uint64_t> sizes;
  for (const ProfiledCurve &curve : profile.curves)
    if (curve.tier == tier && is_contained(curve.operations, Operation::Read))
      sizes.insert(curve.arrayBytes);
  size_t kept = profile.tiers[tier].isCached ? mostLevels : 1;
  return {std::prev(sizes.end(), ptrdiff_t(std::min(kept, sizes.size()))),
          sizes.end()};
}

static void printCosts(raw_ostream &os, const DeviceProfile &profile,
                       Primitive primitive) {
  os << "\n      {";
  for (unsigned size = 0; size < transferSizes; ++size) {
    primitive.transferBytes = uint64_t(4) << size;
    double wait = 0;
    double service = 0;
    for (CurveShare share : profile.findCurves(primitive)) {
      wait += share.weight * profile.curves[share.curve].waitCycles;
      service += share.weight * profile.curves[share.curve].serviceCycles;
    }
    os << '{' << spell(wait) << ", " << spell(service) << "}, ";
  }
  os << "},";
}

static void printTier(raw_ostream &os, const DeviceProfile &profile,
                      unsigned index) {
  const Tier &tier = profile.tiers[index];
  std::vector<uint64_t> levels = getLevels(profile, index);
  os << "  {\"";
  os.write_escaped(tier.name);
  os << formatv("\", {{{0}, {1}}, {2}, {{", tier.bulkBottleneck,
                tier.atomicBottleneck.value_or(tier.bulkBottleneck),
                levels.size());
  for (uint64_t bytes : levels)
    os << std::min(bytes, tier.capacityBytes) << "ULL, ";
  os << "}, {";
  for (uint64_t bytes : levels) {
    os << "\n    {";
    for (Engine engine : {Engine::Bulk, Engine::Atomic}) {
      os << '{';
      for (Operation operation :
           {Operation::Read, Operation::Write, Operation::Update})
        printCosts(os, profile, {index, engine, operation, 4, bytes});
      os << "},";
    }
    os << "},";
  }
  os << "}},\n";
}

std::string vela::writeSimulationConfig(const SimulationRequest &request) {
  const DeviceProfile &profile = request.profile;
  const Timing &timing = profile.timing.value();
  const Compute &compute = profile.compute.value();
  Dispatcher dispatcher = timing.dispatcher.value_or(Dispatcher{1, 0, 0});
  auto steps =
      request.lowered->getAttrOfType<mlir::ArrayAttr>(stepWorkAttrName);
  double instructionCycles =
      double(timing.getCores(profile.threads)) * timing.clockMhz / compute.mips;

  std::string text;
  raw_string_ostream os(text);
  for (auto [name, count] :
       {std::pair<StringRef, uint64_t>{"STEPS", steps.size()},
        {"TIERS", profile.tiers.size()},
        {"ENGINES", profile.bottlenecks.size()},
        {"THREADS_PER_CORE", timing.threadsPerCore},
        {"RECEIVE_PACKETS", timing.receivePackets},
        {"WARM_UP_PACKETS", request.warmUpPackets},
        {"DISPATCHERS", dispatcher.threads},
        {"QUEUE_TIER", dispatcher.queueTier}})
    os << "#define SIMULATION_" << name << ' ' << count << '\n';
  for (auto [name, number] :
       {std::pair<StringRef, double>{"CLOCK_MHZ", timing.clockMhz},
        {"ACCESS", compute.accessInstructions * instructionCycles},
        {"DISPATCH", dispatcher.cyclesPerPacket},
        {"BACK_OFF", timing.backOffCycles},
        {"CONTENDED_ATOMIC", timing.contendedAtomicCycles},
        {"HAND_OVER", timing.handOverCycles},
        {"BASE_GAP", timing.clockMhz / profile.basePacketRateMpps},
        {"BYTE_GAP",
         timing.clockMhz * 8e-3 / profile.linkGbps.value_or(HUGE_VAL)},
        {"MEAN_GAP", timing.clockMhz / request.offeredMpps.value_or(HUGE_VAL)}})
    os << "#define SIMULATION_" << name << ' ' << spell(number) << '\n';

  Work costs;
  costs.amounts.fill(1);
  costs = compute.costs.value_or(costs);
  auto spellWork = [&](double instructions, double waitCycles) {
    return "{" + spell(instructions * instructionCycles) + ", " +
           spell(waitCycles) + "}";
  };
  constexpr StringLiteral declaration = "static const struct simulation_work ";
  os << declaration << "simulation_receiving = "
     << spellWork(compute.fixedInstructions, timing.fixedWaitCycles) << ";\n"
     << declaration << "simulation_sending = "
     << spellWork(costs[WorkClass::Send], timing.waitCycles[WorkClass::Send])
     << ";\n"
     << declaration << "simulation_steps[SIMULATION_STEPS + 1] = {\n";
  for (auto amounts : steps.getAsRange<mlir::DenseF64ArrayAttr>()) {
    Work work;
    copy(amounts.asArrayRef(), work.amounts.begin());
    os << "  "
       << spellWork(work.getCost(costs), work.getCost(timing.waitCycles))
       << ",\n";
  }
  os << "};\nstatic const struct simulation_tier simulation_tiers[] = {\n";
  for (unsigned tier = 0; tier < profile.tiers.size(); ++tier)
    printTier(os, profile, tier);
  os << "};\n";
  return text;
}
