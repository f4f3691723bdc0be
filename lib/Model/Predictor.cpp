#include "vela/Model/Predictor.h"

#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

/// An engine within this fraction of the base rate is not called a bottleneck.
constexpr double negligibleSlowdown = 0.005;

double model::countOperations(ArrayRef<Load> loads) {
  return sum_of(map_range(loads, std::mem_fn(&Load::count)), 0.0);
}

void model::addScaled(std::vector<Load> &loads, ArrayRef<Load> more,
                      double factor) {
  for (const Load &load : more)
    loads.push_back({load.primitive, load.count * factor, load.curve});
}

size_t Predictor::Hash::operator()(const Primitive &primitive) const noexcept {
  size_t hash = primitive.tier;
  for (uint64_t part :
       {uint64_t(primitive.engine), uint64_t(primitive.operation),
        primitive.transferBytes, primitive.arrayBytes, primitive.spanBytes})
    hash = hash * 1021 + part;
  return hash;
}

/// An access to a sparse array takes at least as long as finding its page.
const std::vector<CurveShare> &
Predictor::findCurves(const Primitive &primitive) const {
  // A search tries ever new sizes of caches.
  constexpr size_t mostKnown = 1 << 14;
  if (knownCurves.size() > mostKnown)
    knownCurves.clear();
  auto [known, isNew] = knownCurves.try_emplace(primitive);
  if (!isNew)
    return known->second;
  auto getTime = [&](ArrayRef<CurveShare> shares) {
    double sum = 0;
    for (const CurveShare &share : shares)
      sum += share.weight * profile.curves[share.curve].microseconds;
    return sum;
  };
  known->second = profile.findCurves(primitive);
  if (primitive.spanBytes > 0 && !known->second.empty())
    known->second = std::ranges::max(
        known->second,
        profile.findCurves({primitive.tier, Engine::Bulk, Operation::Scatter, 4,
                            primitive.spanBytes}),
        {}, getTime);
  return known->second;
}

std::vector<Load> Predictor::condense(ArrayRef<Load> loads) const {
  std::vector<Load> condensed;
  for (const Load &load : loads) {
    const std::vector<CurveShare> &shares = findCurves(load.primitive);
    if (shares.empty() || load.curve) {
      condensed.push_back(load);
      continue;
    }
    for (const CurveShare &share : shares) {
      auto same = find_if(condensed, [&](const Load &other) {
        return other.curve == share.curve &&
               other.primitive.engine == load.primitive.engine;
      });
      (same == condensed.end()
           ? condensed.emplace_back(load.primitive, 0, share.curve)
           : *same)
          .count += load.count * share.weight;
    }
  }
  return condensed;
}

Error Predictor::addToMix(const Load &load, Mix &mix) const {
  if (load.count <= 0)
    return Error::success();
  const Primitive &primitive = load.primitive;
  CurveShare whole{load.curve.value_or(0), 1};
  ArrayRef<CurveShare> shares =
      load.curve ? ArrayRef(whole) : ArrayRef(findCurves(primitive));
  if (shares.empty())
    return makeError("the profile '{0}' has no curve for {1} {2}s in '{3}'",
                     profile.name, getName(primitive.engine),
                     getName(primitive.operation),
                     profile.tiers[primitive.tier].name);
  for (const CurveShare &share : shares) {
    auto *part = std::ranges::find(mix, share.curve, &Mix::value_type::first);
    (part == mix.end() ? mix.emplace_back(share.curve, 0) : *part).second +=
        load.count * share.weight;
  }
  return Error::success();
}

/// Of operations that run one after another, with nothing to hide them.
double Predictor::getMicroseconds(const Mix &mix) const {
  double microseconds = 0;
  for (auto [curve, count] : mix)
    microseconds += count * profile.curves[curve].microseconds;
  return microseconds;
}

/// The weighted harmonic mean of the curves, at the engine's whole intensity.
EnginePrediction Predictor::predictEngine(const Mix &mix) const {
  double intensity = sum_of(make_second_range(mix), 0.0);
  double microseconds = mix.empty() ? 1 / profile.basePacketRateMpps : 0;
  double saturatedMicroseconds = 0;
  for (auto [index, count] : mix) {
    const Curve &curve = profile.curves[index].curve;
    microseconds += count / intensity / curve.getPacketRateMpps(intensity);
    saturatedMicroseconds += count / curve.capMops;
  }
  return {intensity, 1 / microseconds,
          mix.empty() ? 0 : intensity / saturatedMicroseconds};
}

/// Leaves out the firmware's fixed instructions.
double Predictor::countInstructions(const Demand &demand,
                                    double accesses) const {
  const Compute &compute = profile.compute.value();
  if (!compute.costs || demand.work.isEmpty())
    return demand.instructions;
  return demand.work.getCost(*compute.costs) +
         accesses * compute.accessInstructions;
}

double Predictor::getWaitCycles(const Mix &mix) const {
  double cycles = 0;
  for (auto [curve, count] : mix)
    cycles += count * (profile.curves[curve].waitCycles +
                       profile.curves[curve].serviceCycles);
  return cycles;
}

/// Solves Little's law for the packet rate. A thread also waits for its core,
/// as in an M/D/1 queue in which it meets only the core's other threads.
double Predictor::getThreadsMpps(const Prediction &prediction) const {
  auto threads = double(profile.threads);
  auto cores = double(profile.timing.value().getCores(profile.threads));
  double core = prediction.coreMicroseconds;
  double packet = prediction.packetMicroseconds;
  // At a rate X the others keep the core busy for X * load of the time, and
  //   X * (packet + core * X * load / (2 * (1 - X * load))) = threads.
  double load = core / cores * (1 - cores / threads);
  double linear = packet + threads * load;
  double quadratic = load * (packet - core / 2);
  return 2 * threads /
         (linear + std::sqrt(linear * linear - 4 * quadratic * threads));
}

/// Adds what the cores can execute, and what the threads can wait for.
void Predictor::addThreadLimits(const Demand &demand, ArrayRef<Mix> mixes,
                                Prediction &prediction) const {
  if (!profile.compute || profile.isSerial())
    return;
  double accesses = 0;
  double cycles = 0;
  for (const Mix &mix : mixes) {
    accesses += sum_of(make_second_range(mix), 0.0);
    cycles += getWaitCycles(mix);
  }
  double own = countInstructions(demand, accesses);
  double coreMicroseconds =
      (profile.compute->fixedInstructions + own) / profile.compute->mips;
  if (own > 0)
    prediction.limits.push_back(
        {Limit::Kind::Compute, 0, 1 / coreMicroseconds});
  if (!profile.timing)
    return;
  const Timing &timing = *profile.timing;
  cycles += timing.fixedWaitCycles + demand.work.getCost(timing.waitCycles);
  for (const LockDemand &lock : demand.locks)
    if (!lock.isOwned)
      cycles += std::max(lock.rate, lock.hottestRate) * timing.handOverCycles;
  prediction.coreMicroseconds =
      coreMicroseconds * double(timing.getCores(profile.threads));
  prediction.packetMicroseconds =
      cycles / timing.clockMhz + prediction.coreMicroseconds;
  if (prediction.packetMicroseconds > 0)
    prediction.limits.push_back(
        {Limit::Kind::Threads, 0, getThreadsMpps(prediction)});
  if (prediction.steeredLock && timing.dispatcher)
    prediction.limits.push_back(
        {Limit::Kind::Dispatcher, 0,
         double(timing.getCores(timing.dispatcher->threads)) * timing.clockMhz /
             timing.dispatcher->cyclesPerPacket});
}

static std::vector<Limit> getOtherLimits(const DeviceProfile &profile,
                                         const Demand &demand) {
  std::vector<Limit> limits{
      {Limit::Kind::BaseRate, 0, profile.basePacketRateMpps}};
  for (auto [index, table] : enumerate(profile.hardwareTables)) {
    SmallVector<Lookup> own;
    for (const Lookup &lookup : demand.lookups)
      if (lookup.table == index)
        own.push_back(lookup);
    if (double mpps = table.getLimitMpps(own); std::isfinite(mpps))
      limits.push_back({Limit::Kind::HardwareTable, unsigned(index), mpps});
  }
  // The frame check sequence, the preamble and the gap.
  constexpr double framingBytes = 24;
  if (profile.linkGbps && demand.frameBytes > 0)
    limits.push_back(
        {Limit::Kind::Link, 0,
         *profile.linkGbps * 1000 / 8 / (demand.frameBytes + framingBytes)});
  return limits;
}

static void rankLimits(Prediction &prediction, double baseMpps) {
  std::vector<Limit> &limits = prediction.limits;
  for (auto [index, engine] : enumerate(prediction.engines))
    if (engine.intensity > 0 ||
        engine.limitMpps < baseMpps * (1 - negligibleSlowdown))
      limits.push_back(
          {Limit::Kind::Engine, unsigned(index), engine.limitMpps});
  for (auto [index, lock] : enumerate(prediction.locks))
    if (std::isfinite(lock.limitMpps))
      limits.push_back({Limit::Kind::Lock, unsigned(index), lock.limitMpps});
  prediction.throughputMpps =
      std::ranges::min(limits, {}, &Limit::rateMpps).rateMpps;
  std::ranges::stable_sort(limits, {}, [&](const Limit &limit) {
    if (limit.kind != Limit::Kind::Engine ||
        limit.rateMpps < baseMpps * (1 - negligibleSlowdown))
      return std::pair(limit.rateMpps, 0.0);
    return std::pair(baseMpps,
                     prediction.engines[limit.index].getSaturationMpps());
  });
}

Expected<Prediction>
Predictor::predictSteered(const Demand &demand,
                          std::optional<unsigned> steered) const {
  std::vector<Mix> mixes(profile.bottlenecks.size());
  SmallVector<Load, 2> queueing;
  // A dispatcher adds the packet to a queue, and a worker takes it from there.
  if (steered && profile.timing && profile.timing->dispatcher)
    for (Operation operation : {Operation::Write, Operation::Read})
      queueing.push_back(
          {{profile.timing->dispatcher->queueTier, Engine::Bulk, operation},
           1});
  for (ArrayRef<Load> loads : {ArrayRef(demand.loads), ArrayRef(queueing)})
    for (const Load &load : loads)
      if (Error error =
              addToMix(load, mixes[profile.getBottleneck(load.primitive)]))
        return error;

  Prediction result;
  result.steeredLock = steered;
  result.limits = getOtherLimits(profile, demand);
  addThreadLimits(demand, mixes, result);
  result.lockFreeMpps = profile.basePacketRateMpps;
  for (auto [index, mix] : enumerate(mixes)) {
    result.engines.push_back(predictEngine(mix));
    if (profile.compute && profile.compute->bottleneck == index)
      result.engines.back().limitMpps =
          1 / (1 / profile.basePacketRateMpps + getMicroseconds(mix) +
               countInstructions(demand, result.engines.back().intensity) /
                   profile.compute->mips);
    result.lockFreeMpps =
        std::min(result.lockFreeMpps, result.engines.back().limitMpps);
    append_range(result.curves, make_first_range(mix));
  }
  sort(result.curves);
  result.curves.erase(unique(result.curves), result.curves.end());

  // A full link leaves the threads idle; it does not make their work longer.
  double &threadsMpps = result.threadsMpps = result.lockFreeMpps;
  for (const Limit &limit : result.limits) {
    result.lockFreeMpps = std::min(result.lockFreeMpps, limit.rateMpps);
    if (limit.kind != Limit::Kind::Link)
      threadsMpps = std::min(threadsMpps, limit.rateMpps);
  }
  for (auto [index, lock] : enumerate(demand.locks))
    if (Error error = predictLock(lock, steered == index, result)
                          .moveInto(result.locks.emplace_back()))
      return error;
  rankLimits(result, profile.basePacketRateMpps);
  return result;
}

/// Prefers the family whose groups are given, and else takes the tightest.
static std::optional<unsigned> findLockToSteer(const Demand &demand,
                                               const Prediction &unsteered) {
  std::optional<unsigned> found;
  for (auto [index, lock] : enumerate(demand.locks)) {
    if (!lock.groups.empty())
      return index;
    if (lock.canBeSteered &&
        unsteered.locks[index].limitMpps <
            (found ? unsteered.locks[*found].limitMpps : HUGE_VAL))
      found = index;
  }
  return found;
}

Expected<Prediction> Predictor::predict(const Demand &demand) const {
  if (!profile.timing)
    return predictSteered(demand, std::nullopt);
  if (auto owned = find_if(demand.locks, std::mem_fn(&LockDemand::isOwned));
      owned != demand.locks.end())
    return predictSteered(demand, owned - demand.locks.begin());
  Expected<Prediction> unsteered = predictSteered(demand, std::nullopt);
  if (!unsteered || demand.steers == false)
    return unsteered;
  std::optional<unsigned> lock = findLockToSteer(demand, *unsteered);
  if (!lock || (!demand.steers &&
                unsteered->locks[*lock].limitMpps >= unsteered->lockFreeMpps))
    return unsteered;
  Expected<Prediction> steered = predictSteered(demand, lock);
  if (steered && !demand.steers &&
      steered->throughputMpps <= unsteered->throughputMpps)
    return unsteered;
  return steered;
}
