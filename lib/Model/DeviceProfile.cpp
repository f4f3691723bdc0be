#include "vela/Model/DeviceProfile.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace vela::model;

StringRef vela::model::getName(LimitKind kind) {
  constexpr std::array names{"base_rate",   "engine",     "lock",
                             "link",        "arithmetic", "hardware_table",
                             "thread_time", "dispatcher"};
  return names[size_t(kind)];
}

StringRef vela::model::getName(Provenance provenance) {
  return provenance == Provenance::Measured ? "measured" : "derived";
}

StringRef vela::model::getName(TierKind kind) {
  return kind == TierKind::Sram ? "sram" : "dram";
}

StringRef vela::model::getName(Engine engine) {
  return engine == Engine::Bulk ? "bulk" : "atomic";
}

StringRef vela::model::getName(Operation operation) {
  if (operation >= Operation::Update)
    return operation == Operation::Update ? "update" : "scatter";
  return operation == Operation::Read ? "read" : "write";
}

bool Tier::hasAtomic(StringRef operation, uint64_t bytes) const {
  auto widths = atomics.find(operation);
  return widths != atomics.end() && is_contained(widths->second, bytes);
}

/// docs/model.md says where these factors come from.
double ProfiledCurve::getUncertainty() const {
  constexpr double ofDerived = 2;
  constexpr double ofUnseenKnee = 1.09;
  if (provenance == Provenance::Derived || !fit || !fit->showsRoof)
    return ofDerived;
  return (1 + fit->meanError) * (fit->showsKnee ? 1 : ofUnseenKnee);
}

void DeviceProfile::setThreads(uint64_t count) {
  double factor = double(count) / double(threads);
  if (timing)
    factor =
        double(timing->getCores(count)) / double(timing->getCores(threads));
  threads = count;
  if (compute)
    compute->mips *= factor;
  // With `timing`, the threads' time is a limit of its own.
  if (timing)
    return;
  basePacketRateMpps *= factor;
  for (ProfiledCurve &own : curves) {
    own.curve.roofMops *= factor;
    own.curve.capMops *= isSerial() ? factor : 1;
    own.microseconds /= factor;
  }
}

std::optional<unsigned> DeviceProfile::findTier(StringRef tierName) const {
  for (auto [index, tier] : enumerate(tiers))
    if (tier.name == tierName)
      return index;
  return std::nullopt;
}

unsigned DeviceProfile::getBottleneck(const Primitive &primitive) const {
  const Tier &tier = tiers[primitive.tier];
  return primitive.engine == Engine::Atomic
             ? tier.atomicBottleneck.value_or(tier.bulkBottleneck)
             : tier.bulkBottleneck;
}

std::vector<CurveShare>
DeviceProfile::findCurves(const Primitive &primitive) const {
  // By transfer size, then by array size.
  std::map<uint64_t, std::map<uint64_t, unsigned>> candidates;
  for (auto [index, curve] : enumerate(curves))
    if (curve.tier == primitive.tier &&
        is_contained(curve.engines, primitive.engine) &&
        is_contained(curve.operations, primitive.operation))
      candidates[curve.transferBytes].emplace(curve.arrayBytes, index);
  if (candidates.empty())
    return {};

  auto transfer = candidates.lower_bound(primitive.transferBytes);
  if (transfer == candidates.end())
    --transfer;
  auto transfers =
      static_cast<double>(divideCeil(primitive.transferBytes, transfer->first));

  auto &bySize = transfer->second;
  auto isDerived = [&](const auto &entry) {
    return curves[entry.second].provenance == Provenance::Derived;
  };
  if (!all_of(bySize, isDerived))
    std::erase_if(bySize, isDerived);
  auto above = bySize.lower_bound(primitive.arrayBytes);
  if (above == bySize.end())
    return {{bySize.rbegin()->second, transfers}};
  if (above == bySize.begin() || above->first == primitive.arrayBytes)
    return {{above->second, transfers}};
  auto below = std::prev(above);
  auto logOf = [](uint64_t bytes) { return std::log1p(double(bytes)); };
  double fraction = (logOf(primitive.arrayBytes) - logOf(below->first)) /
                    (logOf(above->first) - logOf(below->first));
  return {{below->second, transfers * (1 - fraction)},
          {above->second, transfers * fraction}};
}
